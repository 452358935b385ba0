# From replicates to figures, each with its Monte Carlo error.

box_probabilities <- c(p2.5 = 0.025, p25 = 0.25, p50 = 0.5, p75 = 0.75, p97.5 = 0.975)

# The figures of the paper's tables, with their headings.
study_figures <- c(bias_pct = "Bias", rmse_x100 = "RMSE", sd_x100 = "SD", se_x100 = "SE", coverage = "CP")

# What the results of a study call their columns, and so a scenario can't.
study_result_columns <- c(
  "method", "truth", "treated_share", "asymptotic_bias", "asymptotic_variance", "replicates", "failed", "replicate",
  "estimate", "std.error", "failure", names(box_probabilities),
  outer(c(names(study_figures), "truth", "bias", "rmse", "sd", "se"), c("", "_mcse"), paste0)
)

#' @param trials One source's list from `run_sources()`.
#' @param truth A list of two numeric vectors, with a value for each weight: the `truth` and its `truth_mcse`.
#' @param level A number: the intervals' confidence level.
#' @return A data frame with a row for each weight within model. Its figures are on the effect's own scale.
#' @noRd
summarise_trials <- function(trials, truth, level) {
  estimate <- trials$estimate
  truth <- lapply(truth[c("truth", "truth_mcse")], rep_len, nrow(estimate))
  count <- rowSums(!is.na(estimate))
  average <- function(x) replace(rowMeans(x, na.rm = TRUE), count == 0, NA)
  spread <- function(x) sqrt(average((x - average(x))^2) * count / replace(count - 1, count < 2, NA))
  mcse <- function(x) spread(x) / sqrt(count)
  # The delta method, which allows for the heavy tails of ipw
  root_mcse <- function(squares, root) ifelse(root > 0, mcse(squares) / (2 * root), 0)

  error <- estimate - truth$truth
  rmse <- sqrt(average(error^2))
  sd <- spread(error)
  coverage <- average(abs(error) <= stats::qnorm((1 + level) / 2) * trials$std_error)
  quantiles <- apply(error, 1L, stats::quantile, box_probabilities, na.rm = TRUE, names = FALSE)
  list2DF(c(truth, list(
    bias = average(error), rmse = rmse, sd = sd, se = average(trials$std_error), coverage = coverage,
    bias_mcse = sqrt(mcse(error)^2 + truth$truth_mcse^2), rmse_mcse = root_mcse(error^2, rmse),
    sd_mcse = root_mcse((error - average(error))^2, sd), se_mcse = mcse(trials$std_error),
    coverage_mcse = sqrt(coverage * (1 - coverage) / count),
    replicates = as.integer(count), failed = ncol(estimate) - as.integer(count)
  ), stats::setNames(lapply(seq_along(box_probabilities), function(i) quantiles[i, ]), names(box_probabilities))))
}

trial_failure_reasons <- c(
  small_arm = "an arm had fewer than two rows",
  trimmed_arm = "trimming left an arm with fewer than two rows",
  weightless_arm = "an arm had fewer than two rows of positive weight",
  separation = "the covariates predicted the treatment perfectly",
  trimmed_separation = "the covariates predicted the treatment perfectly after trimming",
  convergence = "a model did not converge",
  not_finite = "the weights were too extreme to compute with",
  undefined = "an arm's mean left the effect undefined"
)

#' @param trials A result of `run_sources()`.
#' @return A named integer vector: the failures of each cause.
#' @noRd
count_failures <- function(trials) {
  c(table(unlist(lapply(trials, function(one) one$failure[!is.na(one$failure)]))))
}

#' @param x A run or a stress test.
#' @return A string, or `NULL` if no replicate failed.
#' @noRd
failures_text <- function(x) {
  if (length(x$failures)) {
    paste0(
      big_number(sum(x$failures)), " of ", big_number(nrow(x$table) * as.double(x$replicates)),
      " estimates failed, and the figures leave them out: ",
      paste0(trial_failure_reasons[names(x$failures)], " (", big_number(x$failures), ")", collapse = "; "), "."
    )
  }
}

#' @inheritParams failures_text
#' @return `x`.
#' @noRd
warn_failures <- function(x) {
  if (length(x$failures)) {
    warn_equipoise("replicates_failed", c("{failures_text(x)}", i = "See the column {.var failed} of {.fn tidy}."))
  }
  x
}

# The layout of a stored run or stress test. Raise it, and migrate in check_simulation(), when the layout changes.
simulation_format_version <- 1L

#' @param x A run or a stress test.
#' @noRd
check_simulation <- function(x) {
  if (!identical(x$format_version, simulation_format_version)) {
    stop_equipoise("format", c(
      "This simulation has format version {.val {x$format_version}}, which this equipoise cannot read.",
      i = "Install the version of equipoise that saved it, or a later one."
    ))
  }
  x
}
