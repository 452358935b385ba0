# The user's data as a source of simulated data sets.
#
# Its `data` are all their rows, with no treatment in those that were not analysed. The treatment and the outcome are
# columns, whatever expression they came from, and `coding` holds the two values of each that has two.

#' @param fit A result that can be stressed.
#' @param models A named list of score formulas.
#' @return A source of the kind `"plasmode"`, so far without what differs between its scenarios.
#' @noRd
stress_source <- function(fit, models) {
  input <- input_of(fit)
  data <- with_outside_variables(frame_of(fit), c(models, input$outcome[["model"]]$formula))
  rows <- input$rows %||% seq_len(nrow(data))
  sides <- list(treatment = fit$spec$formula[[2L]], outcome = outcome_side(fit$spec$outcome))
  names <- vapply(sides, function(side) if (is.symbol(side)) as.character(side) else deparse1(side), "")
  codes <- list(treatment = input$arm - 1, outcome = input$outcome$values)
  has_coding <- names %in% names(data) & c(TRUE, fit$outcome$type == "binary")
  for (role in 1:2) {
    column <- if (has_coding[[role]]) data[[names[[role]]]][rows] else codes[[role]]
    data[[names[[role]]]] <- column[match(seq_len(nrow(data)), rows)]
  }
  coding <- function(role) data[[names[[role]]]][rows[match(0:1, codes[[role]])]]
  list(
    kind = "plasmode", data = data, rows = rows, treatment_name = names[[1L]], outcome_name = names[[2L]],
    coding = list(treatment = coding(1L), outcome = if (fit$outcome$type == "binary") coding(2L)),
    options = Filter(Negate(is.null), fit$spec[c("treated", "reference", "event")][has_coding[c(1L, 1L, 2L)]]),
    models = lapply(models, `[[<-`, 2L, as.symbol(names[[1L]]))
  )
}

#' A variable from a formula's environment must be resampled with its rows
#' @param data A data frame.
#' @param formulas A list of formulas.
#' @return A plain data frame.
#' @noRd
with_outside_variables <- function(data, formulas) {
  data <- as.data.frame(data)
  for (formula in formulas) {
    for (name in setdiff(all.vars(formula[[3L]]), names(data))) {
      value <- get0(name, environment(formula))
      if (NROW(value) == nrow(data)) data[[name]] <- value
    }
  }
  data
}

#' @param source A seeded source of the kind `"plasmode"`.
#' @param replicate An integer.
#' @return A data frame, with the rows' true scores as its attribute `"score"`.
#' @noRd
plasmode_frame <- function(source, replicate) {
  draw <- in_core(cpp_plasmode_draw(source, replicate - 1L))
  frame <- lapply(source$data, function(column) {
    if (is.null(dim(column))) column[source$rows[draw$rows]] else column[source$rows[draw$rows], , drop = FALSE]
  })
  frame[[source$treatment_name]] <- source$coding$treatment[draw$arm]
  frame[[source$outcome_name]] <- source$coding$outcome[draw$outcome + 1] %||% draw$outcome
  structure(frame, class = "data.frame", row.names = .set_row_names(source$n), score = source$score[draw$rows])
}

#' An analysis of the user's data, as one of the source's
#' @param analysis An analysis.
#' @param fit The result that is stressed.
#' @param source A result of `stress_source()`.
#' @noRd
adapt_analysis <- function(analysis, fit, source) {
  outcome <- analysis$options[["outcome"]] %||% source$outcome_name
  side <- outcome_side(outcome)
  if (!deparse1(side) %in% c(source$outcome_name, deparse1(outcome_side(fit$spec$outcome)))) {
    stop_equipoise("formula", c(
      "An analysis has the outcome {.var {deparse1(side)}}, but the test draws {.var {source$outcome_name}}.",
      i = "Stress a fit of that outcome instead."
    ))
  }
  if (is_string(outcome)) outcome <- source$outcome_name else outcome[[2L]] <- as.symbol(source$outcome_name)
  analysis$options$outcome <- outcome
  with_defaults(analysis, source$options)
}
