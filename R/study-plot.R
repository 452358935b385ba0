#' Plot a simulation study
#'
#' The figures of Zhou, Matsouaka and Thomas (2020), and some that set the scenarios side by side.
#'
#' | `type` | Shows |
#' |---|---|
#' | `"bias"` | Boxplots of the estimates' errors, whose whiskers hold 95% of the replicates |
#' | `"scores"` | Histograms of the true scores in each arm, over the first ten replicates |
#' | `"balance"` | The standardised differences that each model leaves, averaged over the first ten replicates |
#' | `"rmse"`, `"coverage"` | That figure, with a point for each scenario |
#' | `"published"` | Each figure against the published one, from [study_compare()] |
#'
#' The first three draw one design, prevalence, size and effect: the first among `scenarios`, named in the title.
#'
#' @param x,object A result of [study_run()].
#' @param type A string: see the details.
#' @param ... Must be empty.
#' @inheritParams tidy.equipoise_study
#' @return A ggplot, to print or add to. Its `data` holds the figures that it draws.
#' @examples
#' set.seed(1)
#' run <- study_run(study_design("transformation", "medium", 500, "heterogeneous"), replicates = 50)
#' plot(run)
#' plot(run, "coverage", scenarios = data.frame(overlap = "poor"))
#' @export
plot.equipoise_study <- function(x, type = "bias", ..., scenarios = NULL) {
  check_dots_unused(...)
  plots <- list(
    bias = plot_study_bias, scores = plot_study_scores, balance = plot_study_balance, rmse = plot_study_rmse,
    coverage = plot_study_coverage, published = plot_study_published
  )
  plots[[check_choice(type, "type", names(plots))]](check_simulation(x), scenarios)
}

#' @rdname plot.equipoise_study
#' @export
autoplot.equipoise_study <- function(object, type = "bias", ...) plot.equipoise_study(object, type, ...)

#' @param run A run.
#' @param scenarios Anything: the user's argument.
#' @param table A data frame with the scenarios' columns.
#' @return The rows of the first block that was asked for.
#' @noRd
first_block <- function(run, scenarios, table) {
  table <- arrange_scenarios(run, scenarios, table)
  table <- droplevels(table[table$.block == table$.block[[1L]], ])
  table$model <- in_order(table$model)
  table
}

#' A row of panels for each model, and a column for each setting
#' @param scales A string for `facet_grid()`.
#' @noRd
scenario_panels <- function(scales = "fixed") {
  labeller <- ggplot2::as_labeller(function(labels) wrap_labels(labels, 22L))
  ggplot2::facet_grid(model ~ .setting, scales = scales, labeller = labeller)
}

#' @param methods A character vector: the weights' labels.
#' @return A list to add to a ggplot that has them on its y axis, from the top down.
#' @noRd
method_axis <- function(methods) list(ggplot2::scale_y_discrete(NULL, limits = rev(methods)), plot_theme("x"))

#' @inheritParams first_block
#' @noRd
plot_study_bias <- function(run, scenarios) {
  data <- first_block(run, scenarios, run$table[run$table$replicates > 0L & !is.na(run$table$bias), ])
  percent <- abs(percent_of_truth(data))
  if (!anyNA(percent)) data[names(box_probabilities)] <- data[names(box_probabilities)] * percent
  box <- ggplot2::aes(
    y = .data$method, xmin = .data$p2.5, xlower = .data$p25, xmiddle = .data$p50, xupper = .data$p75, xmax = .data$p97.5
  )
  ggplot2::ggplot(data, box) +
    ggplot2::geom_vline(xintercept = 0, colour = "grey40") +
    ggplot2::geom_boxplot(stat = "identity", orientation = "y", width = 0.6, linewidth = 0.3, fill = "grey85") +
    scenario_panels("free_x") +
    method_axis(names(run$weight)) +
    ggplot2::labs(
      subtitle = levels(data$.block), caption = "Boxes hold half of the replicates, and whiskers 95%.",
      x = if (anyNA(percent)) "Estimate less the estimand" else "Error, in % of the estimand"
    )
}

#' Some of the data sets that a scenario of a run analysed
#' @inheritParams first_block
#' @param scenario A data frame: one of its scenarios, with its position as `.row`.
#' @return A list of data frames, each with the scenario's model as its attribute `"formula"`.
#' @noRd
scenario_frames <- function(run, scenario) {
  group <- Position(function(rows) scenario$.row %in% rows, run$study$groups)
  source <- run$study$sources[[group]]
  model <- match(scenario$.row, run$study$groups[[group]])
  lapply(seq_len(min(run$replicates, 10L)), function(replicate) {
    frame <- draw_frame(source, replicate, model)
    if (source$kind == "own") attr(frame, "formula") <- expand_generated(source$models[[model]], as_table(frame))
    frame
  })
}

#' @inheritParams first_block
#' @return A data frame of the first block's scenarios, with their positions as `.row`.
#' @noRd
block_scenarios <- function(run, scenarios) {
  first_block(run, scenarios, cbind(run$study$scenarios, .row = seq_len(nrow(run$study$scenarios))))
}

#' @inheritParams first_block
#' @noRd
plot_study_scores <- function(run, scenarios) {
  block <- block_scenarios(run, scenarios)
  bins <- 40L
  arms <- c("Treated (above)", "Untreated (below)")
  data <- do.call(rbind, lapply(which(!duplicated(block$.setting)), function(row) {
    frame <- stack_frames(scenario_frames(run, block[row, ]), c("z", "true_score"))
    bin <- pmin(floor(frame$true_score * bins) + 1, bins)
    data.frame(
      .setting = block$.setting[[row]], arm = rep(arms, each = bins), score = (seq_len(bins) - 0.5) / bins,
      percent = 100 * c(tabulate(bin[frame$z == 1], bins), -tabulate(bin[frame$z == 0], bins)) / nrow(frame)
    )
  }))
  ggplot2::ggplot(data, ggplot2::aes(.data$score, .data$percent, fill = .data$arm)) +
    ggplot2::geom_col(width = 1 / bins) +
    ggplot2::geom_hline(yintercept = 0, linewidth = 0.3) +
    ggplot2::facet_wrap(".setting") +
    ggplot2::scale_x_continuous("True propensity score", breaks = c(0, 0.5, 1), labels = c("0", "0.5", "1")) +
    ggplot2::scale_y_continuous("% of all rows", labels = abs) +
    plot_scales(arms) +
    plot_theme("y") +
    ggplot2::labs(subtitle = levels(block$.block))
}

#' @inheritParams scenario_frames
#' @return A data frame: the mean standardised difference in each covariate, under each weight.
#' @noRd
scenario_balance <- function(run, scenario) {
  balance <- do.call(rbind, lapply(scenario_frames(run, scenario), function(frame) {
    covariates <- setdiff(names(frame), reserved_columns)
    if (is_paper_run(run)) covariates <- grep("^x", covariates, value = TRUE)
    # The run has counted the replicates that fail.
    tryCatch(suppressWarnings(suppressMessages({
      fit <- psweight(attr(frame, "formula"), frame, weight = run$weight)
      table <- as.data.frame(ps_balance(fit, covariates = covariates, ks = FALSE))
      if (is_paper_run(run)) table[table$covariate %in% covariates, ] else table
    })), equipoise_error = function(error) NULL)
  }))
  if (!is.null(balance)) {
    means <- stats::aggregate(smd ~ covariate + weight, balance, mean)
    data.frame(scenario[c(".setting", "model")], means, row.names = NULL)
  }
}

#' @inheritParams first_block
#' @noRd
plot_study_balance <- function(run, scenarios) {
  block <- block_scenarios(run, scenarios)
  data <- do.call(rbind, lapply(seq_len(nrow(block)), function(row) scenario_balance(run, block[row, ])))
  if (is.null(data)) stop_equipoise("no_covariates", "None of the first replicates has a balance to show.")
  weights <- c(names(run$weight), "unweighted")
  data$weight <- factor(data$weight, weights)
  count <- length(run$weight)
  ggplot2::ggplot(data, ggplot2::aes(abs(.data$smd), .data$covariate, colour = .data$weight, shape = .data$weight)) +
    ggplot2::geom_vline(xintercept = 0.1, linetype = "42", colour = "grey40") +
    ggplot2::geom_point(position = ggplot2::position_dodge(0.6), size = 1.3) +
    scenario_panels() +
    ggplot2::scale_y_discrete(NULL, limits = rev) +
    ggplot2::scale_x_sqrt("Absolute standardised difference (square-root scale)", breaks = c(0, 0.1, 0.5, 1, 2, 4),
                          labels = number_text, limits = c(0, NA)) +
    plot_scales(weights, colours = c(plot_colours(count), "grey50"), shapes = c(plot_shapes(count), 1)) +
    plot_theme("y") +
    ggplot2::labs(subtitle = levels(block$.block))
}
