# Repeated treatments, from a row for each person ("wide") or for each person and period ("long"). Long data are put in
# the order of person and time, and their input also has each row's `person` and `period`, and the `periods`' labels.

#' @param data A data frame.
#' @param spec A list of the user's arguments.
#' @noRd
read_longitudinal <- function(data, spec) {
  if (is.null(spec$id)) read_wide(as_table(data), spec) else read_long(as_table(data), spec)
}

#' @param formula A two-sided formula.
#' @param numerator A formula, whose right side replaces that one's; or `NULL`.
#' @param table A table.
#' @param role A string: what the left side is.
#' @return A list of results of `start_response_model()`: the denominator's, and any numerator's.
#' @noRd
start_ratio <- function(formula, numerator, table, role = "the treatment") {
  denominator <- start_response_model(formula, table, role)
  if (is.null(numerator)) {
    return(list(denominator))
  }
  top <- stats::as.formula(call("~", formula[[2L]], numerator[[length(numerator)]]), environment(numerator))
  model <- start_model(top, table)
  check_one_role(all.vars(formula[[2L]]), role, model$variables, "a term of its numerator")
  list(denominator, list(response = denominator$response, model = model))
}

#' @param ratio A result of `start_ratio()`.
#' @param rows An integer vector, or `NULL` for all rows.
#' @return An integer vector of zeros and ones.
#' @noRd
read_yes_no <- function(ratio, rows) {
  response <- ratio[[1L]]$response
  name <- names(response)
  found <- distinct_values(response[[1L]], rows, 2L)
  if (length(found$values) != 2L) {
    stop_equipoise("arm", c(
      "{.var {name}} must take two values, and takes {if (is.null(found$values)) 'more' else 'one'}.",
      i = "Repeated treatments and dropout are yes or no in each period."
    ))
  }
  levels <- describe_levels(found$values, name)
  chosen <- plain_level(levels) %||% stop_equipoise("arm", c(
    "Can't tell which of {.val {levels$labels}} means yes in {.var {name}}.",
    i = "Write a comparison on the left of its formula, as in {.code {name} == {deparse1(levels$labels[[2L]])} ~ ...}."
  ))
  event_flags(found, list(is_event = levels$index == chosen))
}

#' @param kind,response,at_risk As for `new_exposure_factor()`.
#' @inheritParams read_yes_no
#' @inheritParams start_ratio
#' @noRd
ratio_factors <- function(kind, ratio, response, table, rows, at_risk = NULL) {
  lapply(seq_along(ratio), function(index) {
    model <- finish_model(ratio[[index]]$model, table, rows)
    new_exposure_factor(kind, names(ratio[[1L]]$response), response, model, index == 2L, at_risk)
  })
}

#' @inheritParams start_ratio
#' @inheritParams read_longitudinal
#' @noRd
read_wide <- function(table, spec) {
  parts <- start_exposure(table, spec)
  ratios <- lapply(seq_along(spec$formula), function(k) start_ratio(spec$formula[[k]], spec$numerator[[k]], table))
  check_treatment_order(ratios)
  kept <- complete_persons(unlist(ratios, recursive = FALSE), parts, table)
  factors <- list()
  before <- NULL
  for (ratio in ratios) {
    treated <- read_yes_no(ratio, kept$rows)
    at_risk <- if (spec$absorbing && !is.null(before)) 1L - before
    stopped <- if (!is.null(at_risk)) which(before > treated)
    if (length(stopped)) {
      stop_equipoise("history", c(
        "Treatment stops at {.var {names(ratio[[1L]]$response)}} in row {min(kept$rows[stopped] %||% stopped)}.",
        i = "{.code absorbing = TRUE} is for a treatment that never stops."
      ))
    }
    factors <- c(factors, ratio_factors("treatment", ratio, treated, table, kept$rows, at_risk))
    before <- treated
  }
  c(finish_exposure(parts, kept, table, spec), list(factors = factors, person = seq_along(before)))
}

#' @param ratios A list with a result of `start_ratio()` for each period.
#' @noRd
check_treatment_order <- function(ratios) {
  treatments <- lapply(ratios, function(ratio) all.vars(ratio[[1L]]$model$formula[[2L]]))
  for (period in seq_along(ratios)) {
    used <- c(treatments[[period]], unlist(lapply(ratios[[period]], function(part) part$model$variables)))
    later <- intersect(used, unlist(treatments[-seq_len(period)]))
    if (length(later)) {
      stop_equipoise("history", c(
        "The models of period {period} use {.var {later}}, the treatment of a later period.",
        i = "List the formulas in the order of time, each with only what came before its treatment."
      ))
    }
  }
}

#' @inheritParams read_wide
#' @noRd
read_long <- function(table, spec) {
  parts <- start_exposure(table, spec)
  treatment <- start_ratio(spec$formula, spec$numerator, table)
  dropout <- if (!is.null(spec$censoring)) start_ratio(spec$censoring, spec$numerator, table, "the dropout")
  history <- order_history(table, spec)
  own <- unlist(lapply(c(treatment, dropout), function(part) c(part$response, part$model$frame)), recursive = FALSE)
  check_history_complete(c(own, parts$cluster, parts$weights), history, table$n)
  check_constant(c(parts$cluster, parts$weights), history)
  kept <- drop_zero_weights(parts$weights, history$rows)
  if (length(kept$zero_rows)) history <- order_history(table, spec, kept$rows)
  rows <- history$rows

  treated <- read_yes_no(treatment, rows)
  at_risk <- if (spec$absorbing) 1L - earlier_value(treated, history)
  if (spec$absorbing) {
    check_history(at_risk == 0L & treated == 0L, history, "stops treatment at", "Leave out `absorbing`, or correct it.")
  }
  factors <- ratio_factors("treatment", treatment, treated, table, rows, at_risk)
  if (!is.null(dropout)) {
    left <- read_yes_no(dropout, rows)
    check_history(earlier_value(left, history) == 1L, history, "has a row after dropout, at", "Remove such rows.")
    factors <- c(factors, ratio_factors("dropout", dropout, left, table, rows))
  }
  input <- finish_exposure(parts, kept, table, spec)
  input$cluster <- input$cluster %||% history$person
  c(input, list(factors = factors), history[c("person", "period", "periods")])
}

#' Put the rows in the order of person and time, and check that each person's periods follow one another
#' @inheritParams read_wide
#' @param rows An integer vector: the rows to use, or `NULL` for all.
#' @return A list: the `rows` in order, or `NULL` if they are all and in order; for each of those its `person`, `period`
#'   and whether it `is_first`; the `periods`' labels; and the names and `ids` for messages.
#' @noRd
order_history <- function(table, spec, rows = NULL) {
  id <- named_columns(spec$id, "id", table, clean_cluster)
  time <- named_columns(spec$time, "time", table, clean_time)
  for (column in list(id, time)) {
    if (anyNA(column[[1L]])) {
      stop_equipoise("history", "{.var {names(column)}} is missing, first in row {which.max(is.na(column[[1L]]))}.")
    }
  }
  values <- as.double(take_rows(time[[1L]], rows))
  times <- sort(unique(values))
  labels <- as.character(find_column(spec$time, table)[match(times, as.double(time[[1L]]))])
  ids <- as.double(take_rows(id[[1L]], rows))
  sorted <- order(ids, values, method = "radix")
  is_first <- c(TRUE, diff(ids[sorted]) != 0)
  history <- list(
    rows = rows[sorted] %||% if (is.unsorted(sorted)) sorted, person = cumsum(is_first),
    period = findInterval(values, times)[sorted], is_first = is_first, periods = labels, id = spec$id, time = spec$time,
    ids = find_column(spec$id, table)
  )
  step <- replace(c(1L, diff(history$period)), is_first, 1L)
  check_history(step == 0L, history, "has more than one row at", "Keep one row for each person and period.")
  check_history(step > 1L, history, "has a gap before", "Give each person a row in every period from entry to exit.")
  history
}

#' @inheritParams clean_column
#' @noRd
clean_time <- function(column, name) {
  if (is.character(column)) {
    stop_equipoise("column_type", c(
      "{.var {name}} holds text, which does not say which period comes first.",
      i = "Make it a number, a date, or a factor whose levels are in the order of time."
    ))
  }
  column <- clean_response(column, name)
  numbers <- if (is.factor(column)) suppressWarnings(as.double(levels(column)))
  if (length(numbers) && !anyNA(numbers)) numbers[column] else column
}

#' @param values An integer vector, in the history's order.
#' @param history A result of `order_history()`.
#' @return Each row's value in the person's period before, or 0 in the first.
#' @noRd
earlier_value <- function(values, history) c(0L, values[-length(values)]) * !history$is_first

#' Refuse a history, naming its person
#' @param is_faulty A logical vector, in the history's order.
#' @inheritParams earlier_value
#' @param fault,remedy Strings of plain text: what stands between the person and the period, and what to do.
#' @noRd
check_history <- function(is_faulty, history, fault, remedy) {
  faulty <- which(is_faulty)
  if (length(faulty) == 0L) {
    return(invisible())
  }
  first <- faulty[[1L]]
  person <- history$ids[history$rows[first] %||% first]
  person <- if (is.numeric(person) && !is.object(person)) number_text(person) else as.character(person)
  others <- length(unique(history$person[faulty])) - 1L
  stop_equipoise("history", person = person, c(
    "The person with {history$id} = {person} {fault} {history$time} = {history$periods[[history$period[[first]]]]}.",
    x = if (others > 0L) "Likewise {big_number(others)} more.", i = "{remedy}"
  ))
}

#' A row can't be dropped from a history, since the later weights need it
#' @param columns A named list of cleaned columns.
#' @inheritParams earlier_value
#' @param n An integer: the rows of the data.
#' @noRd
check_history_complete <- function(columns, history, n) {
  found <- complete_rows(columns, n)
  if (is.null(found$rows)) {
    return(invisible())
  }
  check_history(
    take_rows(replace(rep(TRUE, n), found$rows, FALSE), history$rows), history, "has a missing value at", paste0(
      "Values are missing in ", name_list(names(found$missing)), ". Fill them in, as with 0 for a lagged treatment in ",
      "the first period, or end the person's follow-up before them as a dropout."
    )
  )
}

#' @inheritParams check_history_complete
#' @noRd
check_constant <- function(columns, history) {
  for (name in names(columns)) {
    changes <- c(FALSE, diff(as.double(take_rows(columns[[name]], history$rows))) != 0) & !history$is_first
    check_history(changes, history, paste0("changes `", name, "` at"), "Give each person one value of it.")
  }
}
