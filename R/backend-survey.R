# The back end of a survey design. Its variances come from the survey package.

#' @export
as_backend.survey.design <- function(data) {
  new_backend("survey", data, c("equipoise_survey", "equipoise_frame"), "survey", has_design = TRUE)
}

#' @export
open_backend.equipoise_survey <- function(backend, spec) {
  need_package("survey", "for a survey design")
  survey <- backend$data
  if (!is.data.frame(survey$variables) || inherits(survey, c("twophase", "twophase2", "DBIsvydesign"))) {
    stop_equipoise("combination", c(
      "A survey design of class {.cls {class(survey)[[1L]]}} is not supported.",
      i = "Use a one-phase design on a data frame, from {.fn svydesign} or {.fn svrepdesign}."
    ))
  }
  backend$data$variables <- keep_data(survey$variables)
  backend
}

#' @export
describe_backend.equipoise_survey <- function(backend) {
  list(rows = ", with the survey's weights", variance = ", by the survey's design")
}

#' @export
read_inputs.equipoise_survey <- function(backend, spec) {
  input <- read_survey(backend$data, spec)
  units <- take_rows(backend$data$cluster[[1L]], input$rows)
  input$survey_units <- match(units, unique(units))
  list(input)
}

#' @param survey A survey design.
#' @param spec A spec.
#' @param columns A character vector: any further columns that are the design's own.
#' @noRd
read_survey <- function(survey, spec, columns = NULL) {
  own <- c(names(survey$cluster), names(survey$strata), names(survey$allprob), all.vars(survey$call$weights), columns)
  read_input(survey$variables, c(spec, list(survey_weights = survey_weights(survey), reserved_columns = own)))
}

#' @inheritParams read_survey
#' @noRd
survey_weights <- function(survey) {
  need_package("survey", "for a survey design")
  as.double(unlist(stats::weights(survey, "sampling"), use.names = FALSE))
}

#' @export
backend_frame.equipoise_survey <- function(backend, imputation) backend$data$variables

# A subset of a calibrated design keeps the other rows, with no weight.
#' @export
backend_observed.equipoise_survey <- function(backend) {
  list(frame = backend$data$variables, outside = which(survey_weights(backend$data) == 0))
}

#' @export
backend_covariance.equipoise_survey <- function(backend, run) {
  survey_covariance(stack_influence(run), backend$data, run$input)
}

#' The covariance of estimates is that of the totals of their influence values over the sampling weights
#' @param influence A matrix with a row for each analysed row.
#' @inheritParams read_survey
#' @param input A result of `read_input()`.
#' @noRd
survey_covariance <- function(influence, survey, input) {
  need_package("survey", "for a survey design")
  values <- matrix(0, input$n_data, ncol(influence))
  values[input$rows %||% TRUE, ] <- influence / input$sampling_weights
  totals <- withCallingHandlers(survey::svytotal(values, survey), error = function(error) {
    stop_equipoise("survey", "The survey package could not compute a variance for this design.", parent = error)
  })
  matrix(stats::vcov(totals), ncol(influence))
}

# A domain has only the degrees of freedom of the units and strata that it reaches.
#' @export
backend_df.equipoise_survey <- function(backend, df, rows) {
  survey <- backend$data
  whole <- as.double(survey::degf(survey))
  if (is.null(rows)) whole else min(whole, survey::degf(survey[seq_len(nrow(survey$variables)) %in% rows, ]))
}

#' @export
backend_curves.equipoise_survey <- function(backend, curves, problem, method, input, times) {
  variance_of <- function(influence) diag(survey_covariance(influence, backend$data, input))
  refine_variances(curves, variance_of, problem, method, input, times)
}
