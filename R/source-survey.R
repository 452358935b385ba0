# Survey designs. Their variances come from the survey package.

#' @param design A survey design.
#' @inheritParams analyse
#' @noRd
check_survey <- function(design, spec) {
  need_package("survey", "for a survey design")
  if (!is.data.frame(design$variables) || inherits(design, c("twophase", "twophase2", "DBIsvydesign"))) {
    stop_equipoise("combination", c(
      "A survey design of class {.cls {class(design)[[1L]]}} is not supported.",
      i = "Use a one-phase design on a data frame, from {.fn svydesign} or {.fn svrepdesign}."
    ))
  }
  given <- Filter(function(name) !is.null(spec[[name]]), c("cluster", "sampling_weights"))
  if (length(given)) {
    stop_equipoise("combination", c(
      "{.arg {given}} can't be used with a survey design, which has its own clusters and weights.",
      i = "{cli::qty(given)}Put {?it/them} in the design."
    ))
  }
  check_survey_variance(design, spec$variance$name)
  if (spec$score$name == "learner" && is_jackknife(design)) {
    stop_equipoise("combination", c(
      "A jackknife would multiply a learner's own randomness by the number of replicates.",
      i = "Use the design's strata and clusters, or bootstrap weights from {.fn survey::as.svrepdesign}."
    ))
  }
}

#' Whether a design's replicates lie so close to the sample that their variance must be much magnified. Any jump in the
#' estimator, as when a row crosses a trimming threshold, is then magnified too. The bootstrap and balanced half-samples
#' magnify by 1, and Fay's usual method and successive differences by 4.
#' @param design Anything.
#' @noRd
is_jackknife <- function(design) {
  inherits(design, "svyrep.design") &&
    (startsWith(design$type, "JK") || design$scale * mean(design$rscales) * ncol(design$repweights) > 5)
}

#' @inheritParams check_survey
#' @param variance A string: the name of the variance.
#' @noRd
check_survey_variance <- function(design, variance) {
  if (variance == "bootstrap") {
    stop_equipoise("combination", c(
      "{.fn variance_bootstrap} would ignore a survey's strata and stages.",
      i = "Make bootstrap weights with {.fn survey::as.svrepdesign}, and pass that design as {.arg data}."
    ))
  }
  if (inherits(design, "svyrep.design") && variance != "sandwich") {
    stop_equipoise("combination", c(
      "The variance {.val {variance}} can't be used with replicate weights.",
      i = "Leave out {.arg variance}: every model is then fitted again for each replicate."
    ))
  }
}

#' What `read_input()` needs to know of a design
#' @inheritParams check_survey
#' @noRd
survey_spec <- function(design) {
  columns <- c(names(design$cluster), names(design$strata), names(design$allprob), all.vars(design$call$weights))
  if (inherits(design, "svyrep.design")) columns <- c(columns, colnames(design$repweights))
  list(design_weights = survey_weights(design), design_columns = columns)
}

#' @inheritParams check_survey
#' @noRd
survey_weights <- function(design) {
  as.double(unlist(stats::weights(design, "sampling"), use.names = FALSE))
}

#' @inheritParams check_survey
#' @param rows An integer vector, or `NULL` for all rows.
#' @return An integer vector: the rows' primary sampling units. `NULL` for replicate weights, which hide them.
#' @noRd
survey_units <- function(design, rows) {
  if (!inherits(design, "svyrep.design")) {
    units <- take_rows(design$cluster[[1L]], rows)
    match(units, unique(units))
  }
}

#' A domain has only the degrees of freedom of the units and strata that it reaches
#' @inheritParams survey_units
#' @noRd
survey_df <- function(design, rows) {
  whole <- as.double(survey::degf(design))
  if (is.null(rows)) whole else min(whole, survey::degf(design[seq_len(nrow(design$variables)) %in% rows, ]))
}

#' The covariance of estimates is that of the totals of their influence values over the sampling weights
#' @param influence A matrix with a row for each analysed row.
#' @inheritParams check_survey
#' @param input A result of `read_input()`.
#' @noRd
survey_covariance <- function(influence, design, input) {
  values <- matrix(0, input$n_data, ncol(influence))
  values[input$rows %||% TRUE, ] <- influence / input$sampling_weights
  totals <- withCallingHandlers(survey::svytotal(values, design), error = function(error) {
    stop_equipoise("survey", "The survey package could not compute a variance for this design.", parent = error)
  })
  matrix(stats::vcov(totals), ncol(influence))
}

#' @inheritParams survey_covariance
#' @return A matrix with a row for each analysed row, and a column for each replicate.
#' @noRd
replicate_weights <- function(design, input) {
  weights <- as.matrix(stats::weights(design, "analysis"))
  outside <- survey_weights(design) == 0
  if (!all(is.finite(weights)) || any(weights < 0) || any(weights[outside, ] != 0)) {
    stop_equipoise("survey", c(
      "Some replicate weights are negative or missing, or positive where the sampling weight is zero.",
      i = "The models can't be fitted with those. Use the design's strata and clusters instead."
    ))
  }
  weights[input$rows %||% TRUE, , drop = FALSE]
}

#' @param draws A matrix with a row for each estimate, and a column for each replicate.
#' @param estimate A numeric vector: the estimates from the whole sample.
#' @inheritParams check_survey
#' @noRd
replicate_covariance <- function(draws, estimate, design) {
  # A design's replicates are no random sample, so a variance can't do without any of them.
  usable <- !is.na(rowSums(draws) + estimate)
  covariance <- matrix(NA_real_, length(estimate), length(estimate))
  if (any(usable)) {
    covariance[usable, usable] <- survey::svrVar(
      t(draws[usable, , drop = FALSE]), design$scale, design$rscales,
      mse = design$mse, coef = estimate[usable]
    )
  }
  covariance
}
