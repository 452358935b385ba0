# The variance of a survey's curves: that over its primary units, times a design effect from the survey package.

#' The event times at which a survey's variance is computed: all of them, or as many as a fixed amount of work allows
#' @param curves A list of curves.
#' @param rows An integer: the design's.
#' @noRd
survey_knots <- function(curves, rows) {
  times <- sort(unique(unlist(lapply(curves, function(curve) curve$time[curve$n.event > 0]))))
  limit <- max(100, 4e6 %/% rows)
  if (length(times) <= limit) {
    return(times)
  }
  # The design effect moves fastest at either end, where a few rows decide it.
  unique(times[round(1 + (length(times) - 1) * sin(seq(0, pi / 2, length.out = limit))^2)])
}

#' @param knots A numeric vector of times.
#' @inheritParams analytic_curves
#' @return A list with each curve's variances at those times.
#' @noRd
survey_variances <- function(knots, problem, method, input) {
  curves <- problem$arms * length(problem$tilts)
  batches <- split(knots, (seq_along(knots) - 1L) %/% max(1L, 32L %/% curves))
  variances <- lapply(batches, function(times) {
    problem$outcome$measures <- lapply(times, function(time) list(name = "curve_point", time = time))
    influence <- matrix(0, length(input$arm), curves * length(times))
    influence[problem$rows %||% TRUE, ] <- run_core(problem, method$core, TRUE)$influence
    variances <- diag(survey_covariance(influence, method$backend$data, input))
    aperm(array(variances, c(problem$arms, length(times), length(problem$tilts))), c(1L, 3L, 2L))
  })
  variances <- as.double(unlist(variances))
  lapply(seq_len(curves), function(curve) variances[curve + curves * (seq_along(knots) - 1L)])
}

#' From the variance over a survey's primary units to the one that counts its strata, stages and calibration too
#' @param curve A curve.
#' @param variances,knots Numeric vectors: the survey's variances, and their times.
#' @noRd
apply_design_effect <- function(curve, variances, knots) {
  points <- points_through(curve, knots) + 1L
  events <- cumsum(c(0, curve$n.event))
  effect <- variances / c(0, curve$variance)[points]
  known <- is.finite(effect) & !duplicated(events[points])
  if (sum(known) < 2L) {
    return(scale_variance(curve, c(effect[known], 1)[[1L]]))
  }
  scale_variance(curve, stats::approx(events[points][known], effect[known], events[-1L], rule = 2L)$y)
}
