#' The forest plot
#' @inheritParams plot_scores
#' @noRd
plot_estimates <- function(fit, ..., weight = NULL) {
  check_dots_unused(...)
  data <- forest_data(check_has_outcome(fit, "plot"), pick_weights(fit, weight))
  nulls <- data[!duplicated(data$quantity), ]
  nulls <- list2DF(list(quantity = nulls$quantity, at = as.double(is_ratio(nulls$effect))))
  is_single <- nrow(nulls) == 1L
  mapping <- ggplot2::aes(.data$estimate, .data$label, xmin = .data$conf.low, xmax = .data$conf.high)
  if (!is.null(fit$subgroups)) {
    by <- ggplot2::aes(colour = .data$subgroup, shape = .data$subgroup, group = -as.integer(.data$subgroup))
    mapping[names(by)] <- by
  }
  title <- if (is_single) levels(data$quantity) else "Estimate"
  dodge <- ggplot2::position_dodge(0.6)
  ggplot2::ggplot(data, mapping) +
    ggplot2::geom_vline(ggplot2::aes(xintercept = .data$at), nulls, colour = "grey30", linetype = "dashed") +
    ggplot2::geom_linerange(position = dodge, orientation = "y", na.rm = TRUE) +
    ggplot2::geom_point(position = dodge, size = 2.2, na.rm = TRUE) +
    (if (!is.null(fit$subgroups)) plot_scales(fit$subgroups, toString(fit$spec$by))) +
    (if (all(nulls$at == 1)) ggplot2::scale_x_log10()) +
    ggplot2::facet_grid(
      if (nlevels(data$contrast) > 1L) ggplot2::vars(contrast = .data$contrast),
      if (!is_single) ggplot2::vars(quantity = .data$quantity),
      scales = "free_x", labeller = panel_titles(fit)
    ) +
    ggplot2::labs(
      x = paste0(title, ", with ", signif(100 * fit$spec$level, 6L), "% interval"), y = NULL,
      caption = wrap_labels(paste0(
        "Effect of ", fit$treatment$name, if (nlevels(data$contrast) == 1L) paste0(" (", levels(data$contrast), ")"),
        " on ", fit$outcome$name, "."
      ), 90L)
    ) +
    plot_theme("x")
}

#' @param fit A result with an outcome.
#' @param weights An integer vector: positions among its weights.
#' @return The rows of `tidy()` for those, with the `label` of each weight and the `quantity` that is estimated.
#' @noRd
forest_data <- function(fit, weights) {
  data <- tidy(fit, exponentiate = TRUE)
  position <- match(data$weight, names(fit$spec$weight)[weights])
  labels <- paste0(names(fit$spec$weight), ": ", weight_estimands(fit))[weights]
  data$label <- factor(labels[position], rev(labels))
  titles <- vapply(data$effect, function(effect) effect_definitions[[effect]]$title(fit$outcome$type), "")
  data$quantity <- paste0(titles, ifelse(is.na(data$time), "", paste(" at time", number_text(data$time))))
  for (column in c("quantity", "contrast", "subgroup")) data[[column]] <- in_order(data[[column]])
  data[!is.na(position), ]
}
