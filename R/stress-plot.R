# The plots of a stress test.

#' @rdname tidy.equipoise_stress
#' @export
plot.equipoise_stress <- function(x, type = c("bias", "rmse", "coverage"), ..., along = NULL, facets = NULL,
                                  ncol = NULL) {
  check_dots_unused(...)
  stress <- check_simulation(x)
  if (length(type) == 0L) stop_argument(type, "type", "at least one string")
  type <- unique(vapply(type, check_choice, "", "type", c("bias", "rmse", "coverage", "power"), USE.NAMES = FALSE))
  view <- new_view(stress_columns, stress_words, along, facets, ncol)
  if (!"power" %in% type && is.null(along %||% facets %||% ncol)) {
    return(plot_stress_models(stress, type))
  }
  if (length(type) > 1L) {
    stop_equipoise("combination", "{.val power}, {.arg along}, {.arg facets} and {.arg ncol} need one {.arg type}.")
  }
  table <- tidy(stress)
  table$method <- table$weight
  if (type == "power") {
    if (!"model" %in% c(view$along, view$facets)) table <- table[table$model == right_model_label, ]
    check_has_power(table)
  }
  view$along <- view$along %||% c(setdiff(varying_columns(table, c("n", stress_columns)), view$facets), "n")[[1L]]
  plot_figure_along(table, sub("power", "rejected", type, fixed = TRUE), view, stress$level) +
    ggplot2::labs(title = paste("Stress test:", stress_effect_text(stress)))
}

#' @param stress A stress test.
#' @param type A character vector of figures.
#' @noRd
plot_stress_models <- function(stress, type) {
  titles <- c(bias = "Bias", rmse = "RMSE", coverage = "Coverage")[type]
  table <- tidy(stress)
  settings <- stress_settings(table, "\n")
  data <- do.call(rbind, lapply(names(titles), function(name) {
    data.frame(
      scale = settings, model = table$model, weight = in_order(table$weight),
      figure = factor(titles[[name]], titles), value = table[[name]], mcse = table[[paste0(name, "_mcse")]]
    )
  }))
  aims <- data.frame(figure = factor(titles, titles), aim = c(bias = 0, rmse = 0, coverage = stress$level)[type])
  mapping <- ggplot2::aes(
    .data$value, .data$model, xmin = .data$value - 2 * .data$mcse, xmax = .data$value + 2 * .data$mcse,
    colour = .data$weight, shape = .data$weight, group = -as.integer(.data$weight)
  )
  ggplot2::ggplot(data, mapping) +
    ggplot2::geom_vline(ggplot2::aes(xintercept = .data$aim), aims, linetype = "42", colour = "grey40") +
    ggplot2::geom_pointrange(position = ggplot2::position_dodge(0.6), size = 0.3, na.rm = TRUE) +
    ggplot2::facet_grid(if (any(settings != "")) scale ~ figure else ~figure, scales = "free_x") +
    ggplot2::scale_y_discrete(NULL, limits = rev(unique(table$model)), labels = wrap_labels) +
    plot_scales(levels(data$weight)) +
    plot_theme("x") +
    ggplot2::theme(panel.spacing.x = ggplot2::unit(1.2, "lines")) +
    ggplot2::labs(
      x = NULL, subtitle = paste("Stress test:", stress_effect_text(stress)),
      caption = "Lines are two Monte Carlo errors each way. The test cannot see an unmeasured confounder."
    )
}

#' @rdname tidy.equipoise_stress
#' @export
autoplot.equipoise_stress <- function(object, ...) plot.equipoise_stress(object, ...)
