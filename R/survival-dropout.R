# The censoring weights of a time to an event, as print() and the checks see them.

#' @param fit A result.
#' @noRd
has_dropout_model <- function(fit) identical(fit$outcome$type, "survival") && !is.null(fit$spec[["censoring"]])

#' The latest time that a result's estimates rest on
#' @inheritParams has_dropout_model
#' @noRd
last_time_used <- function(fit) {
  own <- !fit$terms$measure %in% c("survival", "rmst", "risk", "time_lost")
  if (any(own)) Inf else max(fit$terms$time)
}

#' Each arm's weights, times the factors for censoring that they have reached by `last_time_used()`
#' @inheritParams has_dropout_model
#' @return The result's `weighting`, with the `largest_factor`. Its other figures are of the rows that were not lost by
#'   then, which stand for them all.
#' @noRd
dropout_weighting <- function(fit) {
  end <- last_time_used(fit)
  plan <- replace(plan_of(fit), "estimators", list(list()))
  figures <- lapply(samples_of(fit), function(sample) {
    do.call(rbind, lapply(core_problems(sample$input, plan, sample), function(problem) {
      factors <- in_core(cpp_dropout_factors(problem, end, runtime_settings()))
      is_followed <- !problem$outcome$dropout$lost | !is_later(end, problem$outcome$values)
      do.call(rbind, Map(function(weights, factors) {
        combined_figures(take_rows(weights, problem$rows), factors, is_followed, problem)
      }, sample$weights, factors))
    }))
  })
  weighting <- fit$weighting
  weighting[colnames(figures[[1L]])] <- Reduce(`+`, figures) / length(figures)
  weighting$largest_factor <- do.call(pmax, lapply(figures, function(figure) figure[, "largest_factor"]))
  weighting
}

#' @param weights,factors Numeric vectors. There are no factors if the weight failed.
#' @param is_followed A logical vector.
#' @param problem One of `core_problems()`.
#' @return A matrix with a row for each arm.
#' @noRd
combined_figures <- function(weights, factors, is_followed, problem) {
  t(vapply(seq_len(problem$arms), function(arm) {
    own <- which(problem$arm == arm & weights > 0)
    combined <- (weights[own] * factors[own])[is_followed[own]]
    people <- (problem$counts[own] %||% rep(1, length(own)))[is_followed[own]]
    figures <- c(
      kept = sum(people), total = sum(combined), effective_size = effective_number(combined, counts = people),
      largest = max(0, combined / people), largest_factor = max(1, factors[own])
    )
    if (length(factors)) figures else figures * NA_real_
  }, double(5L)))
}
