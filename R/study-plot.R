#' Plot a simulation study
#'
#' The figures of Zhou, Matsouaka and Thomas (2020), and some that set the scenarios side by side.
#'
#' | `type` | Shows |
#' |---|---|
#' | `"bias"` | Boxplots of the estimates' errors. Whiskers hold 95% of the replicates, and points are the others |
#' | `"scores"` | Histograms of the true scores in each arm, over the first ten replicates |
#' | `"balance"` | The standardised differences that each model leaves, averaged over the first ten replicates |
#' | `"rmse"`, `"coverage"` | That figure, with a point for each scenario |
#' | `"power"` | The share of intervals that exclude no effect, against `n` if that varies |
#' | `"published"` | Each figure against the published one, from [study_compare()] |
#'
#' Of more than 24 published scenarios, `"bias"` and `"balance"` draw those of the first design, prevalence, size and
#' effect, and say so. Choose others with `scenarios`.
#'
#' @param x,object A result of [study_run()].
#' @param type A string: see the details.
#' @param ... Must be empty.
#' @param along A string: the column of the scenarios to put on the x axis, with a line for each method. It serves
#'   `"bias"`, `"rmse"`, `"coverage"` and `"power"`.
#' @param facets A character vector or a one-sided formula: the columns of the scenarios that make the panels. Scenarios
#'   that then share a panel are told apart by a legend. `"scores"` and `"balance"` always give each its own.
#' @param ncol A whole number: wrap the panels into this many columns.
#' @inheritParams tidy.equipoise_study
#' @return A ggplot, to print or add to. Its `data` holds the figures that it draws.
#' @examples
#' set.seed(1)
#' run <- study_run(study_design("transformation", "medium", 500, "heterogeneous"), replicates = 50)
#' plot(run)
#' plot(run, "coverage", scenarios = data.frame(overlap = "poor"))
#' plot(run, "rmse", along = "overlap")
#' @export
plot.equipoise_study <- function(x, type = "bias", ..., scenarios = NULL, along = NULL, facets = NULL, ncol = NULL) {
  check_dots_unused(...)
  run <- check_simulation(x)
  plots <- list(
    bias = plot_study_bias, scores = plot_study_scores, balance = plot_study_balance,
    rmse = function(...) plot_study_figure(..., "rmse"), coverage = function(...) plot_study_figure(..., "coverage"),
    power = plot_study_power, published = plot_study_published
  )
  type <- check_choice(type, "type", names(plots))
  unused <- c(
    along = !is.null(along) && type %in% c("scores", "balance", "published"),
    facets = !is.null(facets) && type == "published"
  )
  if (any(unused)) stop_equipoise("combination", "The plot {.val {type}} has no use for {.arg {names(which(unused))}}.")
  words <- if (is_paper_run(run)) paper_words else plain_words
  plots[[type]](run, scenarios, new_view(names(run$study$scenarios), words, along, facets, ncol))
}

#' @rdname plot.equipoise_study
#' @export
autoplot.equipoise_study <- function(object, type = "bias", ...) plot.equipoise_study(object, type, ...)

#' @param run A run.
#' @param scenarios Anything: the user's argument.
#' @param view A view.
#' @return A list: the `scenarios` to give a panel each, with their positions as `.index`, and a `note` of any others.
#' @noRd
drawn_scenarios <- function(run, scenarios, view) {
  asked <- arrange_scenarios(run, scenarios, cbind(run$study$scenarios, .index = seq_len(nrow(run$study$scenarios))))
  drawn <- if (nrow(asked) > 24L && is.null(view$facets)) asked[asked$.block == asked$.block[[1L]], ] else asked
  list(scenarios = drawn, note = if (nrow(drawn) < nrow(asked)) {
    paste("These are", nrow(drawn), "of", nrow(asked), "scenarios. Choose others with `scenarios`.")
  })
}

#' @param methods A character vector: the weights' labels.
#' @return A list to add to a ggplot that has them on its y axis, from the top down.
#' @noRd
method_axis <- function(methods) list(ggplot2::scale_y_discrete(NULL, limits = rev(methods)), plot_theme("x"))

#' @inheritParams drawn_scenarios
#' @noRd
plot_study_bias <- function(run, scenarios, view) {
  if (!is.null(view$along)) {
    return(plot_study_figure(run, scenarios, view, "bias"))
  }
  drawn <- drawn_scenarios(run, scenarios, view)
  table <- cbind(run$table, .cell = seq_len(nrow(run$table)))
  is_drawn <- rep(seq_len(nrow(run$study$scenarios)), each = length(run$weight)) %in% drawn$scenarios$.index
  layout <- lay_out_panels(table[is_drawn & !is.na(table$bias), ], c(view, scales = "free_x"))
  data <- layout$data
  percent <- abs(percent_of_truth(data))
  outliers <- outlying_errors(run, data)
  if (!anyNA(percent)) {
    data[names(box_probabilities)] <- data[names(box_probabilities)] * percent
    outliers$.error <- outliers$.error * abs(percent_of_truth(outliers))
  }
  box <- ggplot2::aes(
    xmin = .data$p2.5, xlower = .data$p25, xmiddle = .data$p50, xupper = .data$p75, xmax = .data$p97.5
  )
  sparse_axis <- ggplot2::guide_axis(check.overlap = TRUE)
  dodge <- ggplot2::position_dodge(0.7)
  ggplot2::ggplot(data, ggplot2::aes(y = .data$method, fill = .data$.rest, group = .data$.cell)) +
    ggplot2::geom_vline(xintercept = 0, colour = "grey40") +
    ggplot2::geom_boxplot(box, stat = "identity", orientation = "y", width = 0.6, linewidth = 0.3, position = dodge) +
    ggplot2::geom_point(
      ggplot2::aes(.data$.error), outliers, size = 0.5, alpha = 0.5, na.rm = TRUE, show.legend = FALSE,
      position = if (layout$has_rest) dodge else "identity"
    ) +
    ggplot2::scale_fill_manual(
      NULL, values = if (layout$has_rest) plot_colours(nlevels(data$.rest)) else "grey85",
      guide = if (layout$has_rest) ggplot2::guide_legend(ncol = 2L) else "none"
    ) +
    ggplot2::scale_x_continuous(n.breaks = 4L, labels = short_numbers, guide = sparse_axis) +
    layout$layers +
    method_axis(names(run$weight)) +
    ggplot2::theme(panel.spacing.x = ggplot2::unit(1.6, "lines")) +
    ggplot2::labs(
      x = if (anyNA(percent)) "Estimate less the estimand" else "Error, in % of the estimand",
      caption = paste(c(paste(
        "Boxes hold half of the replicates, and whiskers 95%.",
        if (!all(is.na(outliers$.error))) paste0("Points are the ", if (is.null(run$trials)) "extremes." else "rest.")
      ), drawn$note), collapse = "\n")
    )
}

#' @inheritParams drawn_scenarios
#' @param data A data frame: rows of its table, with their positions as `.cell`.
#' @return Those rows, once for each `.error` beyond their whiskers, or for the two extremes if no replicate was kept.
#' @noRd
outlying_errors <- function(run, data) {
  estimates <- if (!is.null(run$trials)) trial_values(run, "estimate")
  errors <- lapply(seq_len(nrow(data)), function(row) {
    if (is.null(estimates)) {
      return(c(data$error_min[[row]], data$error_max[[row]]))
    }
    error <- estimates[data$.cell[[row]], ] - data$truth[[row]]
    error[which(error < data$p2.5[[row]] | error > data$p97.5[[row]])]
  })
  cbind(data[rep(seq_len(nrow(data)), lengths(errors)), ], .error = as.double(unlist(errors)))
}
