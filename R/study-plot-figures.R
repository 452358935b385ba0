# The plots of a study that have a point for each scenario.

#' @param run A run.
#' @param scenarios Anything: the user's argument.
#' @param view A view.
#' @param figure A string: a column of its table.
#' @noRd
plot_study_figure <- function(run, scenarios, view, figure) {
  data <- arrange_scenarios(run, scenarios, run$table)
  if (!is.null(view$along)) {
    return(plot_figure_along(data, figure, view, run$level))
  }
  layout <- lay_out_panels(data, view, if (is_paper_run(run)) c("design", "overlap", "model") else view$columns)
  axis <- figure_axes(run$level)[[figure]]
  scale <- if (figure == "rmse") {
    ggplot2::scale_x_log10(paste(axis$title, "(log scale)"), labels = number_text, n.breaks = 4L)
  } else {
    ggplot2::scale_x_continuous(axis$title, limits = c(0, 1), breaks = c(0, 0.5, 1), labels = number_text)
  }
  points <- scenario_points(layout, view, is_paper_run(run) && is.null(view$facets))
  ggplot2::ggplot(points$data, ggplot2::aes(.data[[figure]], .data$method)) +
    points$layers +
    (if (!is.null(axis$aim)) ggplot2::geom_vline(xintercept = axis$aim, linetype = "42", colour = "grey40")) +
    scale +
    layout$layers +
    method_axis(names(run$weight)) +
    ggplot2::theme(legend.box = "vertical")
}

#' Points that tell apart the scenarios of one panel
#' @param layout A result of `lay_out_panels()`.
#' @inheritParams plot_study_figure
#' @param is_published A flag: whether those differ as the paper's do. Colour then shows the size and prevalence, and
#'   shape the prevalence and effect.
#' @return A list: the `data`, and the `layers`.
#' @noRd
scenario_points <- function(layout, view, is_published) {
  data <- layout$data
  labels <- function(columns) {
    if (is_published) scenario_labels(data, varying_columns(data, columns), view) else data$.rest
  }
  data[c(".colour", ".shape")] <- list(labels(c("prevalence", "n")), labels(c("prevalence", "effect")))
  guide <- function(labels) if (nlevels(labels) > 1L) ggplot2::guide_legend(ncol = 2L) else "none"
  shapes <- if (is_published) rep_len(c(16, 1, 17, 2), nlevels(data$.shape)) else plot_shapes(nlevels(data$.shape))
  list(data = data, layers = list(
    ggplot2::geom_point(ggplot2::aes(colour = .data$.colour, shape = .data$.shape), alpha = 0.8, na.rm = TRUE),
    ggplot2::scale_colour_manual(NULL, values = plot_colours(nlevels(data$.colour)), guide = guide(data$.colour)),
    ggplot2::scale_shape_manual(NULL, values = shapes, guide = guide(data$.shape))
  ))
}

#' @inheritParams plot_study_figure
#' @noRd
plot_study_power <- function(run, scenarios, view) {
  data <- check_has_power(arrange_scenarios(run, scenarios, run$table))
  if (is.null(view$along) && "n" %in% setdiff(varying_columns(data, view$columns), view$facets)) view$along <- "n"
  plot_study_figure(run, scenarios, view, "rejected")
}

#' @inheritParams plot_study_figure
#' @noRd
plot_study_published <- function(run, scenarios, view) {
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
    ggplot2::facet_wrap("figure", scales = "free", ncol = view$ncol) +
    plot_scales(kinds, colours = plot_colours(5L)[c(1L, 5L)]) +
    plot_theme() +
    ggplot2::labs(x = "Published", y = "This run")
}
