# The outcome: continuous, two-valued, or a time to an event.

#' @param outcome The user's argument.
#' @param table A table.
#' @return A two-sided formula, or `NULL`.
#' @noRd
outcome_formula <- function(outcome, table) {
  if (is.null(outcome)) {
    return(NULL)
  }
  if (inherits(outcome, "formula")) {
    return(check_formula(outcome, "outcome", "y ~ 1"))
  }
  if (!is_string(outcome)) stop_argument(outcome, "outcome", "a column name or a formula")
  find_column(outcome, table)
  formula <- call("~", as.symbol(outcome), 1)
  attributes(formula) <- list(class = "formula", .Environment = baseenv())
  formula
}

#' The outcome on all rows of the data
#' @param formula A two-sided formula without a dot.
#' @param table A table.
#' @return A list: `name`; `columns`, the outcome, or its time and status; the raw `variables` of each of those; and
#'   the `model`, if the formula has one.
#' @noRd
start_outcome <- function(formula, table) {
  code <- formula[[2L]]
  env <- environment(formula)
  name <- variable_names(list(code))
  is_surv <- is.call(code) && rlang::is_call(code, "Surv")
  parts <- if (is_surv) surv_arguments(code) else list(code)
  stored <- if (is.symbol(code)) find_column(name, table, env)
  columns <- if (inherits(stored, "Surv")) surv_columns(stored, name)
  columns <- columns %||% read_variables(parts, table, env, clean_response)
  if (length(columns) == 1L && is_surv) columns <- c(columns, list(status = rep(TRUE, table$n)))
  model <- if (!identical(formula[[3L]], 1)) start_model(formula, table)
  if (length(model$frame) == 0L) model <- NULL
  if (length(columns) == 2L && !is.null(model)) {
    stop_equipoise("survival", c(
      "A time-to-event outcome can't be augmented with covariates.",
      i = "Write {.code {name} ~ 1}, and put the covariates in {.arg formula}."
    ))
  }
  list(name = name, columns = columns, variables = lapply(parts, row_variables, table, env), model = model)
}

#' A cleaned treatment or outcome
#' @inheritParams clean_column
#' @noRd
clean_response <- function(column, name) {
  if (is.character(column) && is.null(cpp_first_rows(column, input_limits$levels))) {
    sample <- trim_text(unique(.subset(column, seq_len(input_limits$levels))))
    if (mostly_numbers(sample)) stop_text_numbers(sample, name)
  }
  column <- clean_column(column, name)
  if (is.matrix(column)) stop_equipoise("column_type", "{.var {name}} must be one column, not {ncol(column)}.")
  column
}

#' The time and status in a call of `Surv()`, which is read here so that survival need not be attached
#' @param code A call.
#' @noRd
surv_arguments <- function(code) {
  signature <- function(time, time2, event, type, origin) NULL
  given <- tryCatch(as.list(match.call(signature, code))[-1L], error = function(error) list())
  status <- given[names(given) %in% c("time2", "event")]
  is_right <- identical(given[["type"]] %||% "right", "right") && is.null(given[["origin"]])
  if (is.null(given[["time"]]) || length(status) > 1L || !is_right) stop_surv_type(deparse1(code))
  unname(c(given["time"], status))
}

#' @param column A `Surv` object.
#' @param name A string.
#' @noRd
surv_columns <- function(column, name) {
  if (!identical(attr(column, "type"), "right")) stop_surv_type(name)
  stats::setNames(list(unclass(column)[, 1L], unclass(column)[, 2L]), c(name, name))
}

#' @param name A string.
#' @noRd
stop_surv_type <- function(name) {
  stop_equipoise("survival", c(
    "{.code {name}} is not a kind of time-to-event outcome that is supported.",
    i = "Only right-censored times are, written as {.code Surv(time, status)}."
  ))
}

#' Narrow the outcome to the analysed rows
#' @param outcome A result of `start_outcome()`.
#' @param event The user's argument.
#' @param table A table.
#' @param rows An integer vector, or `NULL` for all rows.
#' @noRd
finish_outcome <- function(outcome, event, table, rows) {
  columns <- outcome$columns
  read <- if (length(columns) == 2L) read_survival(columns, event, rows) else read_values(columns, event, rows)
  list(
    name = outcome$name, type = read$type, event = read[["event"]], values = read$values, status = read$status,
    model = if (!is.null(outcome$model)) finish_model(outcome$model, table, rows)
  )
}

#' The distinct values of some rows of a cleaned column
#' @param column A cleaned column.
#' @param rows An integer vector, or `NULL` for all rows.
#' @param limit An integer.
#' @return A list: the `column` for those rows; the `first` row of each value, and the `values` with their labels,
#'   both `NULL` past the limit.
#' @noRd
distinct_values <- function(column, rows, limit) {
  labels <- attr(column, "labels", exact = TRUE)
  column <- take_rows(column, rows)
  first <- cpp_first_rows(column, limit)
  values <- if (!is.null(first)) drop_unused_levels(column[first])
  if (!is.null(values)) attr(values, "labels") <- labels
  list(column = column, first = first, values = values)
}

#' @param columns A named list of cleaned columns: the outcome alone.
#' @inheritParams finish_outcome
#' @noRd
read_values <- function(columns, event, rows) {
  name <- names(columns)
  found <- distinct_values(columns[[1L]], rows, 20L)
  labels <- if (!is.null(found$values)) describe_levels(found$values, name)$labels
  if (length(labels) == 1L) {
    stop_equipoise("constant_outcome", c(
      "The outcome {.var {name}} is {.val {labels}} in every analysed row.",
      i = "There is no effect to estimate."
    ))
  }
  if (length(labels) == 2L) {
    chosen <- choose_event(found$values, name, event)
    return(list(type = "binary", event = chosen$event, values = as.double(event_flags(found, chosen))))
  }
  if (is.factor(found$column)) stop_categorical(levels(drop_unused_levels(found$column)), name)
  if (!is.null(event)) {
    stop_equipoise("event", c(
      "{.arg event} is for an outcome with two values, but {.var {name}} has more.",
      i = "Leave it out, or compare the outcome with a value, as in {.code I(y == 1) ~ 1}."
    ))
  }
  note_value_labels(columns[[1L]], name)
  list(type = "continuous", values = as.double(found$column))
}

#' @param found A result of `distinct_values()`.
#' @param chosen A result of `choose_event()`.
#' @return An integer vector of zeros and ones.
#' @noRd
event_flags <- function(found, chosen) cpp_recode(found$column, found$first, chosen$is_event + 1L) - 1L

#' @param levels A character vector.
#' @param name A string.
#' @noRd
stop_categorical <- function(levels, name) {
  if (mostly_numbers(levels)) stop_text_numbers(levels, name)
  stop_equipoise("outcome_type", c(
    "The outcome {.var {name}} has {length(levels)} categories: {.val {levels}}.",
    i = "Give it two, or score them as numbers."
  ))
}

#' @param columns A named list of cleaned columns: the time and the status.
#' @inheritParams finish_outcome
#' @noRd
read_survival <- function(columns, event, rows) {
  name <- names(columns)[[1L]]
  if (any(column_kind(columns[[1L]]) == c("dates", "date-times"))) {
    stop_equipoise("survival", c("{.var {name}} holds dates, not times to an event.", i = "Subtract each row's start."))
  }
  times <- as.double(take_rows(check_numbers(columns[[1L]], name, "A time to an event"), rows))
  if (min(times) < 0) {
    stop_equipoise("negative_time", c(
      "{.var {name}} is negative in {sum(times < 0)} row{?s}.",
      i = "Times to an event must be zero or more. Correct those, or make them {.code NA} to drop the rows."
    ))
  }
  found <- distinct_values(columns[[2L]], rows, 20L)
  chosen <- choose_status(found$values, names(columns)[[2L]], event)
  list(type = "survival", event = chosen$event, values = times, status = event_flags(found, chosen))
}

#' As `choose_event()`, but with `Surv()`'s rule that 2 is the event beside 1, and allowing for no censoring
#' @inheritParams choose_event
#' @noRd
choose_status <- function(values, name, event) {
  levels <- if (!is.null(values)) describe_levels(values, name)
  if (!length(levels$labels) %in% 1:2) {
    stop_equipoise("survival", c(
      "The status {.var {name}} has more than two values, but competing risks are not supported.",
      i = "Say which value is the event, as in {.code Surv(time, status == 1)}."
    ))
  }
  if (is.null(event) && length(levels$labels) == 1L) {
    if (!any(c(levels$codes, fold_case(levels$labels)) %in% c("1", "2", level_words$yes))) {
      stop_equipoise("no_events", c(
        "The status {.var {name}} is always {.val {levels$labels}}, so there are no events.",
        i = "If that value is the event, give it as {.arg event}."
      ))
    }
    event <- levels$labels
  }
  if (is.null(event) && identical(levels$codes, c("1", "2")) && is.null(plain_level(levels))) event <- 2
  choose_event(values, name, event)
}
