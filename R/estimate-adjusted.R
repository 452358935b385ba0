# Weighted regression adjustment, whose outcome models are fitted under each weight.

#' @param spec A spec.
#' @noRd
is_adjusted <- function(spec) identical(spec[["adjust"]], "regression")

#' Put the weighted outcome models where a result keeps its outcome models
#'
#' A weight that refits has a place of its own. The others share one, which goes to the fits with the most to report.
#' @param result A result of `run_core()`.
#' @noRd
file_weighted_fits <- function(result) {
  fits <- result$weighted_fits
  has_refit <- lengths(result$refit_models) > 0L
  for (weight in which(has_refit)) result$refit_models[[weight]]$outcome <- fits[[weight]]
  count_troubles <- function(fit) 1 + sum(fit$aliased) + (fit$convergence != "converged")
  troubles <- vapply(fits, function(arms) sum(vapply(arms, count_troubles, 0)), 0)
  if (any(troubles[!has_refit] > 0)) troubles[has_refit] <- 0
  if (any(troubles > 0)) result$models$outcome <- fits[[which.max(troubles)]]
  result
}
