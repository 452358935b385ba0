# From replicates to figures, each with its Monte Carlo error.

box_probabilities <- c(p2.5 = 0.025, p25 = 0.25, p50 = 0.5, p75 = 0.75, p97.5 = 0.975, error_min = 0, error_max = 1)

# The figures of the paper's tables, with their headings.
study_figures <- c(bias_pct = "Bias", rmse_x100 = "RMSE", sd_x100 = "SD", se_x100 = "SE", coverage = "CP")

# What the results of a study call their columns, and so a scenario can't.
study_result_columns <- c(
  "method", "truth", "treated_share", "asymptotic_bias", "asymptotic_variance", "replicates", "failed", "replicate",
  "estimate", "std.error", "conf.low", "conf.high", "failure", names(box_probabilities),
  outer(c(names(study_figures), "truth", "bias", "rmse", "sd", "se", "rejected"), c("", "_mcse"), paste0)
)

#' @param trials One source's list from `run_sources()`.
#' @param truth A list of two numeric vectors, with a value for each analysis: the `truth` and its `truth_mcse`.
#' @return A data frame with a row for each analysis within model. Its figures are on the effect's own scale.
#' @noRd
summarise_trials <- function(trials, truth) {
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
  share_holding <- function(value) average(trials$conf_low <= value & value <= trials$conf_high)
  coverage <- share_holding(truth$truth)
  rejected <- 1 - share_holding(0)
  quantiles <- apply(error, 1L, stats::quantile, box_probabilities, na.rm = TRUE, names = FALSE)
  list2DF(c(truth, list(
    bias = average(error), rmse = rmse, sd = sd, se = average(trials$std_error), coverage = coverage,
    bias_mcse = sqrt(mcse(error)^2 + truth$truth_mcse^2), rmse_mcse = root_mcse(error^2, rmse),
    sd_mcse = root_mcse((error - average(error))^2, sd), se_mcse = mcse(trials$std_error),
    coverage_mcse = sqrt(coverage * (1 - coverage) / count),
    replicates = as.integer(count), failed = ncol(estimate) - as.integer(count),
    rejected = rejected, rejected_mcse = sqrt(rejected * (1 - rejected) / count)
  ), stats::setNames(lapply(seq_along(box_probabilities), function(i) quantiles[i, ]), names(box_probabilities))))
}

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
    shown <- x$failures[rank(-x$failures, ties.method = "first") <= 5L]
    paste0(
      big_number(sum(x$failures)), " of ", big_number(nrow(x$table) * as.double(x$replicates)),
      " estimates failed, and the figures leave them out: ",
      paste0(failure_words(names(shown)), " (", big_number(shown), ")", collapse = "; "),
      if (length(shown) < length(x$failures)) "; and others", "."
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
