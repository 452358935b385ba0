# The plots of a study that have a point for each scenario.

#' @param run A run.
#' @param scenarios Anything: the user's argument.
#' @param figure A string: a column of its table.
#' @noRd
plot_study_figure <- function(run, scenarios, figure) {
  data <- arrange_scenarios(run, scenarios, run$table)
  points <- ggplot2::geom_point(colour = plot_colours(1L), na.rm = TRUE)
  if (is_paper_run(run)) {
    is_shared <- data$model == "correct" & length(unique(data$design)) > 1L
    data$model[is_shared] <- paste0("correct\n", data$design[is_shared])
    data$size <- factor(big_number(data$n), big_number(sort(unique(data$n))))
    mapping <- ggplot2::aes(colour = .data$size, shape = .data$size)
    points <- list(
      ggplot2::geom_point(mapping, size = 1.3, alpha = 0.7, na.rm = TRUE), plot_scales(levels(data$size), "n")
    )
  }
  data$model <- in_order(data$model)
  ggplot2::ggplot(data, ggplot2::aes(.data[[figure]], .data$method)) +
    points +
    scenario_panels() +
    method_axis(names(run$weight))
}

#' @inheritParams plot_study_figure
#' @noRd
plot_study_rmse <- function(run, scenarios) {
  plot_study_figure(run, scenarios, "rmse") +
    ggplot2::scale_x_log10("Root mean squared error (log scale)", labels = number_text)
}

#' @inheritParams plot_study_figure
#' @noRd
plot_study_coverage <- function(run, scenarios) {
  plot_study_figure(run, scenarios, "coverage") +
    ggplot2::geom_vline(xintercept = run$level, linetype = "42", colour = "grey40") +
    ggplot2::scale_x_continuous(
      paste0("Coverage of ", number_text(100 * run$level), "% intervals"),
      limits = c(0, 1), breaks = c(0, 0.5, 1), labels = number_text
    )
}

#' @inheritParams plot_study_figure
#' @noRd
plot_study_published <- function(run, scenarios) {
  data <- arrange_scenarios(run, scenarios, study_compare(run))
  titles <- c("Bias, %", "RMSE x 100", "SD x 100", "Mean SE x 100", "Coverage")
  data$figure <- factor(data$figure, names(study_figures), titles)
  kinds <- paste(c("Within", "Beyond"), "4 Monte Carlo errors")
  data$agreement <- factor(kinds[1L + (abs(data$distance) > 4)], kinds)
  data <- data[order(data$agreement, na.last = NA), ]
  ggplot2::ggplot(data, ggplot2::aes(.data$published, .data$ours, colour = .data$agreement, shape = .data$agreement)) +
    ggplot2::geom_abline(colour = "grey60") +
    ggplot2::geom_point(ggplot2::aes(size = .data$agreement)) +
    ggplot2::scale_size_manual(NULL, values = stats::setNames(c(0.6, 1.8), kinds)) +
    ggplot2::facet_wrap("figure", scales = "free") +
    plot_scales(kinds, colours = plot_colours(5L)[c(1L, 5L)]) +
    plot_theme() +
    ggplot2::labs(x = "Published", y = "This run")
}
