# The design of a dose or of repeated treatments. Its rows are one arm with a score of 1, and its models are all further
# factors of the weight. It has
#
#   spec, data      the user's arguments and data
#   input           as R/input-exposure.R describes it
#   models          a result of name_model() for each of the input's factors
#   weights         for the analysed rows, with any sampling weights
#   cap, capped     where truncation caps the weights, before those, or NULL; and how many it changed
#   notices         what went wrong in the fit

#' The arguments that both designs share
#' @param cluster,sampling_weights,truncate The user's arguments.
#' @noRd
exposure_spec <- function(cluster, sampling_weights, truncate) {
  columns <- force_columns(cluster, sampling_weights)
  list(
    cluster = as_column_names(columns[[1L]], "cluster"),
    sampling_weights = as_column_names(columns[[2L]], "sampling_weights"),
    truncate = if (!is.null(truncate)) {
      check_number(truncate, "truncate", "a quantile above 0.5 and up to 1", function(x) x > 0.5 && x <= 1)
    }
  )
}

#' @param spec A design's spec.
#' @param variance A variance.
#' @noRd
exposure_plan <- function(spec, variance = as_variance("sandwich")) {
  treatment <- list(arms = "all rows", focal = NA_integer_)
  spec[c("score", "variance", "level")] <- list(new_option("score", "given", "given"), variance, 0.95)
  list(spec = spec, treatment = treatment, tilts = core_tilts(as_tilts("ipw"), treatment))
}

#' @param input A design's input.
#' @param plan A result of `exposure_plan()`.
#' @param cap A number, or `NULL`.
#' @noRd
exposure_problem <- function(input, plan, cap = NULL) {
  input$given_scores <- matrix(1, length(input$arm), 1L)
  c(core_problems(input, plan)[[1L]], list(exposure = core_exposure(input, cap)))
}

#' @inheritParams exposure_problem
#' @noRd
core_exposure <- function(input, cap) {
  factors <- lapply(input$factors, function(factor) c(factor, list(columns = model_columns(factor$model))))
  list(factors = factors, persons = input[["person"]], cap = cap)
}

#' Fit a design's weights
#' @param data A data frame.
#' @inheritParams exposure_plan
#' @inheritParams exposure_problem
#' @param class A string.
#' @noRd
new_exposure <- function(data, spec, input, class) {
  problem <- exposure_problem(input, exposure_plan(spec))
  result <- run_core(problem, "none", FALSE)
  columns <- lapply(problem$exposure$factors, `[[`, "columns")
  check_exposure_failure(result$failures[[1L]], columns[[1L]]$names)
  models <- Map(name_model, result$factor_models, columns)
  sampling_weights <- input$sampling_weights %||% 1
  weights <- result$weights[[1L]] * problem$scale / sampling_weights
  cap <- if (!is.null(spec$truncate)) weight_quantile(weights, input$sampling_weights, spec$truncate)
  design <- list(
    format_version = format_version, spec = spec, data = data, input = input, models = models,
    weights = pmin(weights, cap %||% Inf) * sampling_weights, cap = cap, capped = sum(weights > cap),
    notices = unique(unlist(Map(factor_notices, input$factors, models), recursive = FALSE))
  )
  raise_notices(design$notices)
  structure(design, class = c(class, "equipoise_exposure"))
}

#' @param weights A numeric vector.
#' @param counts A numeric vector: their sampling weights, or `NULL`.
#' @param probability A number.
#' @noRd
weight_quantile <- function(weights, counts, probability) {
  if (is.null(counts)) {
    return(stats::quantile(weights, probability, names = FALSE))
  }
  sorted <- order(weights)
  reached <- cumsum(counts[sorted])
  weights[[sorted[[which.max(reached >= probability * reached[[length(reached)]])]]]]
}

#' @param failure A failure from the core, or `NULL`.
#' @param columns A character vector: the names of the first model's columns.
#' @noRd
check_exposure_failure <- function(failure, columns) {
  if (is.null(failure)) {
    return(invisible())
  }
  if (failure$cause == "unbalanced_dose") {
    stop_equipoise("unbalanced", c(
      "No positive weights leave the dose uncorrelated with {.var {columns[[max(1, failure$value)]]}} and the rest.",
      i = "Join rare levels, drop a term, or narrow the study to where the doses overlap."
    ))
  }
  reason <- failure_reasons[[failure$cause]]("of all rows", failure$value)
  stop_equipoise("weight_failed", "There are no weights: {reason}", reason = reason)
}

#' @param factor A result of `new_exposure_factor()`.
#' @param fitted Its result of `name_model()`.
#' @noRd
factor_notices <- function(factor, fitted) {
  model <- paste0(if (factor$is_numerator) "the numerator's model of " else "the model of ", factor$name)
  drifting <- if (length(fitted$drifting)) name_list(fitted$drifting) else "the intercept"
  c(aliased_notice(fitted$aliased, model), switch(fitted$convergence,
    failed = notice("warning", "convergence", "The fit of ", model, " did not converge, above all in ", drifting, "."),
    separated = notice(
      "warning", "separation", "Separation in ", model, ": some rows are predicted perfectly by ", drifting, ". ",
      if (factor$kind == "treatment") {
        "No weight can stand in for a treatment that they never get. If it never stops, set absorbing = TRUE."
      } else {
        "That is harmless if none of them drops out, but not if all do."
      }
    )
  ))
}

#' @param notices A list of notices. Those of the kind `"note"` wait for `print()`.
#' @noRd
raise_notices <- function(notices) {
  for (item in Filter(function(item) item$kind != "note", notices)) {
    (if (item$kind == "warning") warn_equipoise else inform_equipoise)(item$cause, "{item$text}")
  }
}

#' @param object A design or a regression.
#' @noRd
check_saved_format <- function(object) {
  if (!identical(object$format_version, format_version)) {
    stop_equipoise("format", "This was saved by another version of equipoise. Install that one, or a later one.")
  }
  object
}

#' @param input A design's input.
#' @return A logical vector: whether each row is one of dropout.
#' @noRd
dropout_rows <- function(input) {
  dropout <- Find(function(factor) factor$kind == "dropout", input$factors)
  if (is.null(dropout)) logical(length(input$arm)) else dropout$response == 1L
}
