# The estimating functions behind the standard errors of a score's coefficients.
#
# Each is the sum over rows of x times `residual`, with a column for each arm but the reference. `slope(j, k)` is minus
# the expected derivative of the j-th residual in the k-th linear predictor.

#' @param scores,arms Matrices with a column for each arm: the rows' scores, and the indicators of their arms.
#' @noRd
logit_equation <- function(scores, arms) {
  e <- scores[, -1L, drop = FALSE]
  list(residual = arms[, -1L, drop = FALSE] - e, slope = function(j, k) e[, j] * ((j == k) - e[, k]))
}

#' @inheritParams logit_equation
#' @noRd
probit_equation <- function(scores, arms) {
  density <- stats::dnorm(stats::qnorm(pmin(scores[, 1L], scores[, 2L])))
  ratio <- density / pmax(scores[, 1L] * scores[, 2L], .Machine$double.xmin)
  list(residual = cbind(ratio * (arms[, 2L] - scores[, 2L])), slope = function(j, k) ratio * density)
}
