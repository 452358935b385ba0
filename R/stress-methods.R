#' The figures of a stress test
#'
#' Bias, root mean squared error and coverage, for each weight under each score model.
#'
#' @param x,object A result of [ps_stress()].
#' @param type A character vector: the figures to draw, of `"bias"`, `"rmse"` and `"coverage"`.
#' @param ... Ignored by `tidy()`, and otherwise must be empty.
#' @return `print()` returns `x`, invisibly, and `plot()` a ggplot. `tidy()` returns a data frame with a row for each
#'   `weight`, within `model`, within `scale`. Its figures are on the effect's scale, which for a ratio is the log:
#'   * `truth`: the weight's estimand in the simulation.
#'   * `bias`, `rmse`, `sd` and `se`: the estimates' mean error, root mean squared error, standard deviation and mean
#'     standard error.
#'   * `coverage`: the share of intervals that hold `truth`, at the confidence level of the fit.
#'   * the Monte Carlo error of each of those five, under its name followed by `_mcse`.
#'   * `replicates`, the number that the figures rest on, and `failed`, the number of the others.
#' @examplesIf requireNamespace("MASS", quietly = TRUE)
#' fit <- psweight(smoke ~ age + lwt + factor(race), MASS::birthwt,
#'   outcome = "bwt", weight = c("ipw", "overlap")
#' )
#' set.seed(1)
#' stress <- ps_stress(fit, replicates = 200)
#' tidy(stress)
#' plot(stress)
#' @export
tidy.equipoise_stress <- function(x, ...) {
  table <- check_simulation(x)$table
  table[!names(table) %in% c("truth_mcse", names(box_probabilities))]
}

#' @rdname tidy.equipoise_stress
#' @export
as.data.frame.equipoise_stress <- function(x, ...) tidy(x)

#' @rdname tidy.equipoise_stress
#' @export
print.equipoise_stress <- function(x, ...) {
  check_dots_unused(...)
  table <- tidy(x)
  places <- decimal_places(table$rmse, 2L + all(table$rmse >= 10, na.rm = TRUE))
  by_weight <- split(table, in_order(table$weight))
  panels <- lapply(by_weight, function(rows) {
    cells <- list(
      Bias = fixed_cells(rows$bias, places), RMSE = fixed_cells(rows$rmse, places), CP = fixed_cells(rows$coverage, 2L)
    )
    titled_panel(rows$weight[[1L]], c(cells, if (any(rows$failed > 0L)) list(Failed = rows$failed)))
  })
  rows <- by_weight[[1L]]
  section <- if (all(rows$scale == 1)) rep("", nrow(rows)) else scale_labels(rows$scale)
  writeLines(c(
    wrap_text(paste0(
      "Stress test: ", stress_effect_text(x), ", in ", big_number(x$replicates), " simulated data sets of ",
      big_number(x$rows), " rows"
    )), "",
    side_by_side(paste("", format(c("", "Score model", rows$model))), panels, in_order(section)), "",
    wrap_text(c(
      truth_text(table, places),
      paste0(
        "CP is the coverage of ", number_text(100 * x$level), "% intervals (", x$variance, "). ",
        errors_text(table, c(bias = "Bias", rmse = "RMSE", coverage = "CP"))
      ),
      failures_text(x)
    )), "", wrap_text(assumptions_text(x))
  ))
  invisible(x)
}

#' @param scale A numeric vector.
#' @noRd
scale_labels <- function(scale) paste0("scale = ", number_text(scale), ifelse(scale == 1, " (as fitted)", ""))

#' @param stress A stress test.
#' @noRd
stress_effect_text <- function(stress) {
  title <- tolower(effect_definitions[[stress$effect]]$title(stress$outcome$type))
  paste0(if (is_ratio(stress$effect)) "log ", title, " of ", stress$outcome$name)
}

#' @param table A data frame of a stress test's figures.
#' @param places An integer.
#' @return A character vector: a sentence for each scale.
#' @noRd
truth_text <- function(table, places) {
  right <- table[table$model == right_model_label, ]
  vapply(split(right, in_order(right$scale)), function(rows) {
    paste0(
      "True effects", if (any(table$scale != 1)) paste(" at scale", number_text(rows$scale[[1L]])), ": ",
      toString(paste(rows$weight, fixed_cells(rows$truth, places))), "."
    )
  }, "")
}

#' @inheritParams stress_effect_text
#' @noRd
assumptions_text <- function(stress) {
  paste0(
    "This assumes that your score model is the truth, and that the outcome follows a regression on the covariates, ",
    if (stress$heterogeneous) "with other coefficients in each arm. " else "with the same slopes in both arms. ",
    if (!is.null(stress$outcome$family)) "Every analysis is augmented by your outcome model. ",
    "It cannot see an unmeasured confounder: the only confounders here are your covariates."
  )
}

#' @rdname tidy.equipoise_stress
#' @export
plot.equipoise_stress <- function(x, type = c("bias", "rmse", "coverage"), ...) {
  check_dots_unused(...)
  titles <- c(bias = "Bias", rmse = "RMSE", coverage = "Coverage")
  if (length(type) == 0L) stop_argument(type, "type", "at least one string")
  titles <- titles[unique(vapply(type, check_choice, "", "type", names(titles)))]
  table <- tidy(x)
  data <- do.call(rbind, lapply(names(titles), function(name) {
    data.frame(
      scale = in_order(scale_labels(table$scale)), model = table$model, weight = in_order(table$weight),
      figure = factor(titles[[name]], titles), value = table[[name]], mcse = table[[paste0(name, "_mcse")]]
    )
  }))
  aims <- data.frame(figure = factor(titles, titles), aim = c(bias = 0, rmse = 0, coverage = x$level)[names(titles)])
  mapping <- ggplot2::aes(
    .data$value, .data$model, xmin = .data$value - 2 * .data$mcse, xmax = .data$value + 2 * .data$mcse,
    colour = .data$weight, shape = .data$weight, group = -as.integer(.data$weight)
  )
  ggplot2::ggplot(data, mapping) +
    ggplot2::geom_vline(ggplot2::aes(xintercept = .data$aim), aims, linetype = "42", colour = "grey40") +
    ggplot2::geom_pointrange(position = ggplot2::position_dodge(0.6), size = 0.3, na.rm = TRUE) +
    ggplot2::facet_grid(if (any(table$scale != 1)) scale ~ figure else ~figure, scales = "free_x") +
    ggplot2::scale_y_discrete(NULL, limits = rev(unique(table$model)), labels = wrap_labels) +
    plot_scales(levels(data$weight)) +
    plot_theme("x") +
    ggplot2::theme(panel.spacing.x = ggplot2::unit(1.2, "lines")) +
    ggplot2::labs(
      x = NULL, subtitle = paste("Stress test:", stress_effect_text(x)),
      caption = "Lines are two Monte Carlo errors each way. The test cannot see an unmeasured confounder."
    )
}

#' @rdname tidy.equipoise_stress
#' @export
autoplot.equipoise_stress <- function(object, ...) plot.equipoise_stress(object, ...)
