# The inputs of a dose and of repeated treatments, which are both "exposures". They have the fields of read_input() for
# a sample of one arm, and the `factors` of their weights.

#' One model behind the weights
#' @param kind A string: `"normal"`, `"entropy_balancing"`, `"treatment"` or `"dropout"`.
#' @param name A string: the response's name.
#' @param response A vector with a value for each analysed row.
#' @param model A model.
#' @param is_numerator A flag.
#' @param at_risk An integer vector with 1 in the rows that the model is for, or `NULL` for all.
#' @noRd
new_exposure_factor <- function(kind, name, response, model, is_numerator = FALSE, at_risk = NULL) {
  as.list(environment())
}

#' @param table A table.
#' @param spec A list of the user's arguments.
#' @return A list: the cleaned `cluster` and sampling `weights`, and any `regression`, for all rows.
#' @noRd
start_exposure <- function(table, spec) {
  list(
    cluster = named_columns(spec[["cluster"]], "cluster", table, clean_cluster),
    weights = start_sampling_weights(spec, table), regression = start_regression(spec, table)
  )
}

#' @param parts A result of `start_exposure()`.
#' @param kept A result of `drop_zero_weights()`.
#' @inheritParams start_exposure
#' @noRd
finish_exposure <- function(parts, kept, table, spec) {
  rows <- kept$rows
  list(
    n_data = table$n, rows = rows, zero_rows = kept$zero_rows, arm = rep(1L, length(rows %||% seq_len(table$n))),
    cluster = if (!is.null(parts$cluster)) finish_cluster(parts$cluster, rows),
    sampling_weights = if (!is.null(parts$weights)) as.double(take_rows(parts$weights[[1L]], rows)),
    regression = finish_regression(parts$regression, spec[["regression"]]$event, table, rows)
  )
}

#' @param formula A two-sided formula without a dot.
#' @param role A string: what its left side is.
#' @inheritParams start_exposure
#' @return A list: the `response`, as a named list of one cleaned column, and the `model`, for all rows.
#' @noRd
start_response_model <- function(formula, table, role = "the treatment") {
  env <- environment(formula)
  model <- start_model(formula, table)
  check_one_role(row_variables(formula[[2L]], table, env), role, model$variables, "its own covariate")
  list(response = read_variables(list(formula[[2L]]), table, env, clean_response), model = model)
}

#' The rows to analyse, where each is a person
#' @param models A list of results of `start_response_model()`.
#' @inheritParams finish_exposure
#' @return A result of `drop_zero_weights()`.
#' @noRd
complete_persons <- function(models, parts, table) {
  own <- unlist(lapply(unname(models), function(part) c(part$response, part$model$frame)), recursive = FALSE)
  found <- complete_rows(c(own, parts$cluster, parts$weights, regression_columns(parts$regression)), table$n)
  report_incomplete(found, table$n)
  drop_zero_weights(parts$weights, found$rows)
}

#' @param data A data frame.
#' @inheritParams start_exposure
#' @noRd
read_dose <- function(data, spec) {
  table <- as_table(data)
  parts <- start_exposure(table, spec)
  own <- start_response_model(spec$formula, table, "the dose")
  name <- names(own$response)
  check_numbers(own$response[[1L]], name, "A dose")
  kept <- complete_persons(list(own), parts, table)
  dose <- as.double(take_rows(own$response[[1L]], kept$rows))
  if (!is.null(cpp_first_rows(dose, 2L))) {
    stop_equipoise("dose", c("{.var {name}} has under three values, so it is no dose.", i = "Use {.fn psweight}."))
  }
  model <- finish_model(own$model, table, kept$rows)
  if (attr(model$terms, "intercept") == 0L || length(model$offsets)) {
    stop_equipoise("formula", "The model of a dose needs an intercept, and can have no offset.")
  }
  factors <- list(new_exposure_factor(spec$score, name, dose, model))
  if (spec$score == "normal") {
    margin <- finish_model(start_model(stats::update(spec$formula, . ~ 1), table), table, kept$rows)
    factors[[2L]] <- new_exposure_factor("normal", name, dose, margin, TRUE)
  }
  c(finish_exposure(parts, kept, table, spec), list(factors = factors))
}
