# The back end of a survey design with replicate weights. Every model is fitted again for each replicate.

#' @export
as_backend.svyrep.design <- function(data) {
  is_jackknife <- is_jackknife(data)
  new_backend(
    "survey", data, c("equipoise_replicates", "equipoise_survey", "equipoise_frame"),
    settings = c("replicate_weights", if (is_jackknife) "jackknife"),
    has_design = TRUE, has_replicates = TRUE, holds_kept_rows = is_jackknife
  )
}

#' Whether a design's replicates lie so close to the sample that their variance must be much magnified. Any jump in the
#' estimator, as when a row crosses a trimming threshold, is then magnified too. The bootstrap and balanced half-samples
#' magnify by 1, and Fay's usual method and successive differences by 4.
#' @param survey A survey design with replicate weights.
#' @noRd
is_jackknife <- function(survey) {
  # Compressed weights are a list, whose dim() would need the survey package.
  weights <- survey$repweights
  count <- ncol(if (inherits(weights, "repweights_compressed")) weights$weights else weights)
  startsWith(survey$type, "JK") || survey$scale * mean(survey$rscales) * count > 5
}

#' @export
describe_backend.equipoise_replicates <- function(backend) {
  list(rows = NextMethod()$rows, label = "the survey's replicate weights")
}

# Replicate weights hide the sampling units.
#' @export
read_inputs.equipoise_replicates <- function(backend, spec) {
  if (has_dot(spec)) {
    inform_equipoise("dot_design", c(
      "Replicate weights don't say which columns hold the survey's units, strata or population sizes.",
      i = "If {.code .} takes any, leave them out, as in {.code z ~ . - psu}."
    ))
  }
  list(read_survey(backend$data, spec))
}

#' @export
backend_df.equipoise_replicates <- function(backend, df, rows) {
  survey <- backend$data
  whole <- as.double(survey::degf(survey))
  if (is.null(rows)) whole else min(whole, survey::degf(survey[seq_len(nrow(survey$variables)) %in% rows, ]))
}

#' @export
backend_replication.equipoise_replicates <- function(backend, input, spec) {
  survey <- backend$data
  outside <- survey_weights(survey) == 0
  weights <- as.matrix(stats::weights(survey, "analysis"))
  if (!all(is.finite(weights)) || any(weights < 0) || any(weights[outside, ] != 0)) {
    stop_equipoise("survey", c(
      "Some replicate weights are negative or missing, or positive where the sampling weight is zero.",
      i = "The models can't be fitted with those. Use the design's strata and clusters instead."
    ))
  }
  new_replication(
    "multipliers", ncol(weights), if (backend$holds_kept_rows) "kept_rows" else "nothing",
    multipliers = take_rows(weights, input$rows), scales = survey$scale * survey$rscales,
    about_estimate = isTRUE(survey$mse)
  )
}

# A design's replicates are no random sample, so a variance can't do without any of them.
#' @export
replicate_covariance.equipoise_replicates <- function(backend, draws, estimate) {
  survey <- backend$data
  usable <- !is.na(rowSums(draws) + estimate)
  covariance <- matrix(NA_real_, length(estimate), length(estimate))
  if (any(usable)) {
    covariance[usable, usable] <- survey::svrVar(
      t(draws[usable, , drop = FALSE]), survey$scale, survey$rscales,
      mse = survey$mse, coef = estimate[usable]
    )
  }
  covariance
}
