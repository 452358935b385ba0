# From the core's results for many replicates to their intervals, by the function that finishes psweight()'s.
#
# The core's results for a job are matrices with a column for each replicate: the parameters' `estimates`; each weight's
# `covariance` of its own parameters, and the cause of its `failures`; for each arm within weight, the rows `kept`, the
# `largest_share` and `effective_size` of the weights, and the `events`; and the `largest_count`, which is NaN unless
# the outcomes are whole numbers.

#' @param results A list: the core's results for a job.
#' @param job A job with a template.
#' @return Trials.
#' @noRd
finish_job <- function(results, job) {
  plan <- job$plan
  replicates <- ncol(results$estimates)
  support <- if (!all(is.na(results$largest_count))) replicate_support(results, job)
  is_effect <- !is.na(plan$terms$reference)
  # The arms' own terms serve only the intervals for few events.
  if (is.null(support)) plan$terms <- plan$terms[is_effect, ]
  df <- replicate_df(results, plan)
  variance <- replace(replicate_variances(results, plan), df < 1, NA)
  estimate <- c(term_values(results$estimates, plan))
  inference <- list(estimate = estimate, variance = variance, df = replace(c(df), df < 1, NA))
  columns <- inference_columns(inference, job$level, support)
  failures <- replace(results$failures, !nzchar(results$failures), NA)
  new_trials(if (is.null(support)) columns else take_each(columns, rep(is_effect, replicates)), failures, replicates)
}

#' The delta method for each term by itself
#' @inheritParams finish_job
#' @param plan A result of `make_plan()`.
#' @return A numeric vector, with a value for each term within replicate.
#' @noRd
replicate_variances <- function(results, plan) {
  slopes <- link_parameters(results$estimates, plan, "slope")
  size <- nrow(results$estimates) %/% length(plan$tilts)
  covariance <- function(first, second) results$covariance[(first - 1L) * size + (second - 1L) %% size + 1L, ]
  plus <- plan$terms$plus
  minus <- ifelse(is.na(plan$terms$minus), plus, plan$terms$minus)
  c(
    slopes$plus^2 * covariance(plus, plus) - 2 * slopes$plus * slopes$minus * covariance(plus, minus) +
      slopes$minus^2 * covariance(minus, minus)
  )
}

#' As `term_df()`, for independent rows
#' @inheritParams replicate_variances
#' @return A matrix with a row for each term, and a column for each replicate.
#' @noRd
replicate_df <- function(results, plan) {
  terms <- plan$terms
  size <- function(arm) results$effective_size[2L * (terms$weight - 1L) + arm, , drop = FALSE]
  df <- matrix(Inf, nrow(terms), ncol(results$estimates))
  if (variance_definition(plan$spec$variance)$corrects_leverage) {
    df[] <- ifelse(
      rep(is.na(terms$reference), ncol(df)), pmax(1, size(terms$arm) - 1),
      contrast_df(size(terms$arm), size(terms$reference))
    )
  }
  is_lone <- matrix(has_lone_arm(results$largest_share, 2L), ncol = ncol(df))[terms$weight, ]
  replace(df, is.na(df) | is_lone, 0)
}

#' The replicates are to the support what a result's subgroups are
#' @inheritParams finish_job
#' @return A support for all terms within replicate, or `NULL`.
#' @noRd
replicate_support <- function(results, job) {
  fit <- job$fit
  replicates <- ncol(results$estimates)
  events <- results$events
  if (may_be_amounts(fit)) events[, !.colSums(events < enough_events, nrow(events), replicates, TRUE)] <- NA
  events[is.na(results$effective_size)] <- NA
  terms <- lapply(fit$terms, rep, replicates)
  terms$group <- rep(seq_len(replicates), each = nrow(fit$terms))
  terms[c("plus", "minus")] <- lapply(terms[c("plus", "minus")], `+`, (terms$group - 1L) * nrow(results$estimates))
  fit$terms <- new_frame(terms)
  term_support(fit, list(
    time = NA_real_, events = c(events), size = c(replace(results$effective_size, is.na(events), NA)),
    non_events = c(results$kept - events) + if (fit$outcome$type == "binary") 0 else NA
  ))
}

#' The few replicates in which psweight() would decide otherwise than it did for the template: the outcome is of
#' another type, or an arm's outcome model may pass through every row
#' @inheritParams finish_job
#' @return An integer vector.
#' @noRd
unusual_replicates <- function(results, job) {
  largest <- results$largest_count
  is_other_type <- if (job$fit$outcome$type == "binary") !largest %in% 0:1 else largest %in% 1
  regression <- problem_rows(job$problem)$regression
  coefficients <- length(regression$values) + sum(regression$intercept)
  is_small <- results$kept <= coefficients & rep(!nzchar(results$failures), each = 2L)
  which(is_other_type | colSums(is_small, na.rm = TRUE) > 0)
}
