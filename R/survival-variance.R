# Each sample's curves, with the kind of variance that its result has.
#
# A "curve" is a list of vectors over its points, as `cpp_trace_curves()` gives it, its `df`, and the `rows` of its arm
# as `events_by_time()` takes them. If its weight failed it has no points.

#' @param sample One of a result's samples.
#' @param fit That result.
#' @param times A sorted numeric vector: the only times at which the variance is needed, or `NULL` for all.
#' @return A list with a curve for each arm, within weight, within subgroup.
#' @noRd
sample_curves <- function(sample, fit, times) {
  if (fit$source == "survey") need_package("survey", "for a survey design")
  plan <- replace(plan_of(fit), "measures", list(list()))
  method <- variance_method(plan, sample$input, list(kind = fit$source, data = fit$data))
  run <- list(input = sample$input, problems = core_problems(sample$input, plan, sample), groups = sample$groups)
  run$results <- lapply(run$problems, function(problem) list(weights = lapply(sample$weights, take_rows, problem$rows)))
  groups <- if (method$core == "none") {
    replicated_curves(method, run, plan)
  } else {
    lapply(run$problems, analytic_curves, method, run$input, times)
  }
  df <- degrees_of_freedom(method, run)
  unlist(lapply(seq_along(groups), function(group) {
    problem <- run$problems[[group]]
    rows <- each_arm(sample, problem$rows, problem$arms, function(own, weights) {
      outcome <- sample$input$outcome
      list(exits = outcome$values[own], is_event = outcome$status[own] == 1L, weights = weights)
    })
    Map(function(curve, df, rows) {
      curve$weighted.risk <- curve$weighted.risk * problem$scale
      # Without events a bootstrap's band would claim that survival is certain.
      c(curve, list(df = if (method$name == "bootstrap" && !any(rows$is_event)) 0 else df, rows = rows))
    }, groups[[group]], rep(df[, group], each = problem$arms), rows)
  }), recursive = FALSE)
}

#' @param problem One of `core_problems()`.
#' @param method A result of `variance_method()`.
#' @param input A result of `read_input()`.
#' @inheritParams sample_curves
#' @noRd
analytic_curves <- function(problem, method, input, times) {
  units <- take_rows(input$cluster %||% input$survey_units, problem$rows)
  if (!is.null(units)) units <- match(units, unique(units))
  curves <- in_core(cpp_trace_curves(replace(problem, "clusters", list(units)), method$core, machine_settings()))
  if (method$name == "survey") {
    knots <- times %||% survey_knots(curves, input$n_data)
    return(Map(apply_design_effect, curves, survey_variances(knots, problem, method, input), list(knots)))
  }
  if (is.null(units)) curves else lapply(curves, scale_variance, max(units) / (max(units) - 1))
}

#' @param curve A curve.
#' @param factor A numeric vector.
#' @noRd
scale_variance <- function(curve, factor) replace(curve, "variance", list(curve$variance * factor))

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
    variances <- diag(survey_covariance(influence, method$design, input))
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

#' @inheritParams analytic_curves
#' @param run A list: the `input`, and each subgroup's `problems`.
#' @param plan A result of `plan_of()`.
#' @return A list of curves for each subgroup.
#' @noRd
replicated_curves <- function(method, run, plan) {
  design <- method$design
  replication <- choose_replication(method, run$input, plan)
  replication$scales <- rep_len(if (is.null(design)) 1 else design$scale * design$rscales, replication$count)
  replication$about_estimate <- isTRUE(design$mse)
  groups <- replicate_groups(run$problems, plan, replication, cpp_replicate_curves)
  lapply(groups, lapply, finish_replicates, replication$count, design)
}

#' A bootstrap's variance rests on the replicates that worked. A survey's can't do without any of them.
#' @param curve A curve.
#' @param count An integer: the number of replicates.
#' @param design A survey design, or `NULL`.
#' @noRd
finish_replicates <- function(curve, count, design) {
  worked <- count - curve$failed
  if (worked < if (is.null(design)) 2L else count) {
    return(scale_variance(curve, NA_real_))
  }
  if (is.null(design)) scale_variance(curve, 1 / (worked - 1)) else curve
}
