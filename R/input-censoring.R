# The model of who is lost before their outcome is known, and the rows whose outcome is missing.

#' @param censoring Anything: the user's argument.
#' @return A formula, or `NULL`.
#' @noRd
as_censoring <- function(censoring) {
  if (!is.null(censoring) && !inherits(censoring, "formula")) {
    stop_argument(censoring, "censoring", "a formula such as ~ age + sex, or dropout ~ age + sex")
  }
  censoring
}

#' @param formula A formula, or `NULL`.
#' @return Its left side, or `NULL`.
#' @noRd
left_side <- function(formula) if (length(formula) == 3L) formula[[2L]]

#' The censoring model on all rows of the data
#' @param formula A formula: `~ covariates` or `dropout ~ covariates`.
#' @inheritParams expand_dot
#' @return A list: the `formula` without its dot; the `model`; and any `marker`, which is a named list of one cleaned
#'   column, with its raw `marker_variables`.
#' @noRd
start_censoring <- function(formula, table, reserved) {
  env <- environment(formula)
  marker <- left_side(formula)
  two_sided <- structure(call("~", marker %||% 1, formula[[length(formula)]]), class = "formula", .Environment = env)
  two_sided <- expand_dot(check_formula(two_sided, "censoring", "~ age + sex"), table, reserved)
  formula[[length(formula)]] <- two_sided[[3L]]
  list(
    formula = formula, model = start_model(two_sided, table),
    marker = if (!is.null(marker)) read_variables(list(marker), table, env, clean_response),
    marker_variables = if (!is.null(marker)) row_variables(marker, table, env)
  )
}

#' @param parts A result of `start_input()`.
#' @noRd
check_censoring_roles <- function(parts) {
  censoring <- parts$censoring
  covariates <- c(parts$model$variables, parts$outcome$model$variables, censoring$model$variables)
  check_one_role(censoring$marker_variables, "the mark of dropout", covariates, "a covariate")
  check_one_role(censoring$marker_variables, "the mark of dropout", parts$treatment_variables, "the treatment")
  for (variables in utils::head(parts$outcome$variables, 2L)) {
    check_one_role(variables, "the outcome", censoring$model$variables, "a covariate of the censoring")
  }
  check_no_copy(utils::head(parts$outcome$columns, 2L), censoring$model$frame)
}

#' Narrow the censoring model to the analysed rows
#' @param censoring A result of `start_censoring()`.
#' @inheritParams finish_outcome
#' @return A list: the `formula`, the `model` and, if it has a left side, that column's `name` and a logical vector of
#'   the rows that it has `marked` as dropouts.
#' @noRd
finish_censoring <- function(censoring, table, rows) {
  list(
    formula = censoring$formula, model = finish_model(censoring$model, table, rows), name = names(censoring$marker),
    marked = if (!is.null(censoring$marker)) read_marker(censoring$marker, rows)
  )
}

#' @param columns A named list of one cleaned column.
#' @inheritParams finish_outcome
#' @noRd
read_marker <- function(columns, rows) {
  name <- names(columns)
  found <- distinct_values(columns[[1L]], rows, 20L)
  levels <- if (!is.null(found$values)) describe_levels(found$values, name)
  labels <- levels$labels
  marks_nobody <- length(labels) == 1L && fold_case(labels) %in% c("0", level_words$no)
  chosen <- if (marks_nobody) 0L else if (length(labels) == 2L) plain_level(levels)
  if (is.null(chosen)) {
    stop_equipoise("censoring", c(
      "On the left of {.arg censoring}, {.var {name}} must be 1, TRUE or yes for dropouts, and else 0, FALSE or no.",
      x = if (is.null(labels)) "It has more than 20 values." else "It has {.val {labels}}.",
      i = "Compare it with the value that marks dropout, as in {.code I(reason == \"lost\") ~ age + sex}."
    ))
  }
  event_flags(found, list(is_event = levels$index == chosen)) == 1L
}

#' Which of the analysed rows have an outcome
#' @param responses A named list of cleaned columns, for all rows: the outcome, and any person-time.
#' @param censoring A result of `finish_censoring()`.
#' @inheritParams finish_outcome
#' @return A logical vector, or `NULL` if all have.
#' @noRd
observed_outcomes <- function(responses, censoring, rows) {
  observed <- !take_rows(Reduce(`|`, lapply(responses, is_missing)), rows)
  overruled <- sum(observed & censoring$marked)
  if (overruled > 0L) {
    inform_equipoise(
      "censoring", "The outcome is set aside in {overruled} row{?s} that {.var {censoring$name}} marks as dropout."
    )
    observed <- observed & !censoring$marked
  }
  if (!any(observed)) stop_equipoise("no_rows", "The outcome is missing or censored in every complete row.")
  counted <- replace(logical(length(responses[[1L]])), (rows %||% seq_along(observed))[observed], TRUE)
  for (index in seq_along(responses)) check_finite(responses[[index]], names(responses)[[index]], counted)
  if (!all(observed)) {
    return(observed)
  }
  inform_equipoise(
    "censoring", "{.arg censoring} changes nothing here, since no row lacks {.var {names(responses)[[1L]]}}."
  )
  NULL
}
