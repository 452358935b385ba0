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
  # Underneath, srvyr's designs are the survey package's. Without its classes, a saved result does not need it.
  class(backend$data) <- setdiff(class(survey), c("grouped_svy", "tbl_svy"))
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
#' @noRd
read_survey <- function(survey, spec) {
  weights <- survey_weights(survey)
  own <- if (has_dot(spec)) design_columns(survey, weights)
  read_input(survey$variables, c(spec, list(survey_weights = weights, reserved_columns = own)))
}

#' @inheritParams read_survey
#' @noRd
has_dot <- function(spec) "." %in% unlist(lapply(Filter(is.language, spec[c("formula", "outcome")]), all.vars))

#' The columns that describe a design: its units, strata, population sizes and weights
#' @inheritParams read_survey
#' @param weights A numeric vector: its sampling weights.
#' @noRd
design_columns <- function(survey, weights) {
  terms <- c(
    names(survey$cluster), if (isTRUE(survey$has.strata)) names(survey$strata), names(survey$allprob),
    colnames(survey$fpc$popsize), colnames(survey$repweights), as.character(unlist(attr(survey, "survey_vars")))
  )
  code <- lapply(terms, function(term) tryCatch(str2lang(term), error = function(error) NULL))
  if (is.call(survey$call)) code <- c(code, as.list(survey$call)[c("ids", "id", "strata", "fpc", "probs", "weights")])
  # A subset loses the call, and replicate weights made from another design every name. Weights show by their values.
  inside <- weights > 0
  is_weights <- function(column) {
    is_constant <- function(x) isTRUE(all(abs(x / x[[1L]] - 1) < 1e-10))
    is.numeric(column) && !is.matrix(column) && any(inside) &&
      (is_constant(column[inside] / weights[inside]) || is_constant(column[inside] * weights[inside]))
  }
  c(terms, unlist(lapply(code, all.vars)), names(Filter(is_weights, as.list(survey$variables))))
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
  rows <- lapply(run$problems, `[[`, "rows")
  covariance <- survey_covariance(stack_influence(run), backend$data, run$input, if (length(rows) == 1L) rows[[1L]])
  if (length(rows) == 1L || !has_domain_rules()) {
    return(covariance)
  }
  # Each subgroup gets the variance that it has by itself, as in svyby(), and keeps its correlations with the others.
  own <- block_diagonal(lapply(seq_along(rows), function(group) {
    influence <- matrix(0, length(run$input$arm), ncol(run$results[[group]]$influence))
    influence[rows[[group]], ] <- run$results[[group]]$influence
    survey_covariance(influence, backend$data, run$input, rows[[group]])
  }))
  ratio <- sqrt(diag(own) / diag(covariance))
  group <- rep(seq_along(rows), each = ncol(own) / length(rows))
  own + covariance * tcrossprod(replace(ratio, !is.finite(ratio), 0)) * outer(group, group, `!=`)
}

#' Whether the survey package's rules for lonely units make a domain's variance depend on the strata that it reaches
#' @noRd
has_domain_rules <- function() {
  isTRUE(getOption("survey.adjust.domain.lonely")) || isTRUE(getOption("survey.lonely.psu") %in% c("adjust", "average"))
}

#' The covariance of estimates is that of the totals of their influence values over the sampling weights
#' @param influence A matrix with a row for each analysed row.
#' @inheritParams read_survey
#' @param input A result of `read_input()`.
#' @param rows An integer vector that indexes the analysed rows: the domain, as for `subset()`. `NULL` for all.
#' @noRd
survey_covariance <- function(influence, survey, input, rows = NULL) {
  need_package("survey", "for a survey design")
  analysed <- input$rows %||% seq_len(input$n_data)
  values <- matrix(0, input$n_data, ncol(influence))
  values[analysed, ] <- influence / input$sampling_weights
  inside <- replace(logical(input$n_data), take_rows(analysed, rows), TRUE)
  # A PPS design's variance comes from its pairs of rows, and has no rule for lonely units.
  if (!all(inside) && !inherits(survey, "pps")) {
    survey$variables <- NULL
    survey <- survey[inside, ]
    if (length(survey$prob) < input$n_data) values <- values[inside, , drop = FALSE] # a calibrated design keeps all
  }
  totals <- withCallingHandlers(survey::svytotal(values, survey), error = function(error) {
    stop_equipoise("survey", "The survey package could not compute a variance for this design.", parent = error)
  })
  matrix(stats::vcov(totals), ncol(influence))
}

# A domain has only the degrees of freedom of the units and strata that it reaches. This is the rule of survey::degf(),
# which can't be given a PPS design's domain.
#' @export
backend_df.equipoise_survey <- function(backend, df, rows) {
  survey <- backend$data
  rows <- rows %||% which(survey_weights(survey) != 0)
  as.double(length(unique(survey$cluster[rows, 1L])) - length(unique(survey$strata[rows, 1L])))
}

#' @export
backend_curves.equipoise_survey <- function(backend, curves, problem, method, input, times) {
  variance_of <- function(influence) diag(survey_covariance(influence, backend$data, input, problem$rows))
  refine_variances(curves, variance_of, problem, method, input, times)
}
