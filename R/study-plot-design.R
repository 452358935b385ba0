# The plots of a study that draw some of its data sets again: their scores and their balance.

#' @param run A run.
#' @param scenario A data frame: one of its scenarios, with its position as `.index`.
#' @return A list of data frames, each with the scenario's model as its attribute `"formula"`.
#' @noRd
scenario_frames <- function(run, scenario) {
  group <- Position(function(rows) scenario$.index %in% rows, run$study$groups)
  model <- match(scenario$.index, run$study$groups[[group]])
  lapply(seq_len(min(run$replicates, 10L)), draw_frame, source = run$study$sources[[group]], model = model)
}

#' @inheritParams drawn_scenarios
#' @noRd
plot_study_scores <- function(run, scenarios, view) {
  asked <- arrange_scenarios(run, scenarios, cbind(run$study$scenarios, .index = seq_len(nrow(run$study$scenarios))))
  # No model changes the true scores, and in the published designs neither does the size or the effect.
  view$columns <- union(view$facets, setdiff(view$columns, c("model", if (is_paper_run(run)) c("n", "effect"))))
  asked <- asked[!duplicated(row_keys(asked[view$columns])), ]
  layout <- panel_for_each(asked, c(view, scales = "free_y"))
  bins <- 40L
  arms <- c("Treated (above)", "Untreated (below)")
  data <- do.call(rbind, lapply(seq_len(nrow(asked)), function(row) {
    frame <- stack_frames(scenario_frames(run, asked[row, ]), c("z", "true_score"))
    bin <- pmin(floor(frame$true_score * bins) + 1, bins)
    data.frame(
      layout$data[row, ], arm = rep(arms, each = bins), score = (seq_len(bins) - 0.5) / bins,
      percent = 100 * c(tabulate(bin[frame$z == 1], bins), -tabulate(bin[frame$z == 0], bins)) / nrow(frame),
      row.names = NULL
    )
  }))
  ggplot2::ggplot(data, ggplot2::aes(.data$score, .data$percent, fill = .data$arm)) +
    ggplot2::geom_col(width = 1 / bins) +
    ggplot2::geom_hline(yintercept = 0, linewidth = 0.3) +
    layout$layers +
    ggplot2::scale_x_continuous("True propensity score", breaks = c(0, 0.5, 1), labels = c("0", "0.5", "1")) +
    ggplot2::scale_y_continuous("% of all rows", labels = abs) +
    plot_scales(arms) +
    plot_theme("y")
}

#' As `lay_out_panels()`, with no two scenarios in one panel
#' @param scenarios A data frame.
#' @param view A view.
#' @return Its result, whose data keep only the `model` and the columns of the layout.
#' @noRd
panel_for_each <- function(scenarios, view) {
  if (!is.null(view$facets)) view$facets <- union(view$facets, varying_columns(scenarios, view$columns))
  layout <- lay_out_panels(scenarios, view)
  layout$data <- layout$data[names(layout$data) == "model" | startsWith(names(layout$data), ".")]
  layout
}

#' @inheritParams scenario_frames
#' @param protocols A list of protocols, each with no option but its `score`.
#' @return A data frame: the mean standardised difference in each covariate, under each weight.
#' @noRd
scenario_balance <- function(run, scenario, protocols) {
  one <- function(frame, protocol) {
    covariates <- setdiff(names(frame), reserved_columns)
    if (is_paper_run(run)) covariates <- grep("^x", covariates, value = TRUE)
    # The run has counted the replicates that fail.
    tryCatch(quietly({
      fit <- do.call(psweight, c(list(attr(frame, "formula"), frame, weight = protocol$tilts), protocol$options))
      table <- as.data.frame(ps_balance(fit, covariates = covariates, ks = FALSE))
      if (is_paper_run(run)) table[table$covariate %in% covariates, ] else table
    }), equipoise_error = function(error) NULL)
  }
  frames <- scenario_frames(run, scenario)
  balance <- do.call(rbind, with_own_seed(1L, Map(one, frames, rep(protocols, each = length(frames)))))
  if (!is.null(balance)) {
    data.frame(scenario, stats::aggregate(smd ~ covariate + weight, balance, mean), row.names = NULL)
  }
}

#' @inheritParams drawn_scenarios
#' @noRd
plot_study_balance <- function(run, scenarios, view) {
  drawn <- drawn_scenarios(run, scenarios, view)
  layout <- panel_for_each(drawn$scenarios, view)
  designs <- lapply(Filter(function(analysis) is.null(analysis$estimator), run$analyses), function(analysis) {
    new_analysis(analysis$tilt, analysis$options[names(analysis$options) == "score"])
  })
  data <- do.call(rbind, lapply(seq_len(nrow(layout$data) * (length(designs) > 0L)), function(row) {
    scenario_balance(run, layout$data[row, ], list_protocols(designs))
  }))
  if (is.null(data)) stop_equipoise("no_covariates", "None of the first replicates has a balance to show.")
  weights <- c(names(designs), "unweighted")
  data$weight <- factor(data$weight, weights)
  count <- length(designs)
  ggplot2::ggplot(data, ggplot2::aes(abs(.data$smd), .data$covariate, colour = .data$weight, shape = .data$weight)) +
    ggplot2::geom_vline(xintercept = 0.1, linetype = "42", colour = "grey40") +
    ggplot2::geom_point(position = ggplot2::position_dodge(0.6), size = 1.3) +
    layout$layers +
    ggplot2::scale_y_discrete(NULL, limits = rev) +
    ggplot2::scale_x_sqrt("Absolute standardised difference (square-root scale)", breaks = c(0, 0.1, 0.5, 1, 2, 4),
                          labels = number_text, limits = c(0, NA)) +
    plot_scales(weights, colours = c(plot_colours(count), "grey50"), shapes = c(plot_shapes(count), 1)) +
    plot_theme("y") +
    ggplot2::labs(caption = drawn$note)
}
