# A time to an event, and its status.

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
  if (is.null(found$values)) stop_status_numbers(names(columns)[[2L]])
  chosen <- choose_status(found$values, names(columns)[[2L]], event)
  status <- event_flags(found, chosen)
  if (is.null(event)) doubt_status(times, status, names(columns)[[2L]], chosen$event)
  list(type = "survival", event = chosen$event, values = times, status = status)
}

#' @param name A string.
#' @noRd
stop_status_numbers <- function(name) {
  stop_equipoise("survival", c(
    "{.var {name}} stands where the status should, but has more than 20 values.",
    i = "Write {.code Surv(time, status)}, with the time first."
  ))
}

#' Warn of a status that seems to mark the censored rows, as the CNSR of clinical trials' data does
#' @param times A double vector.
#' @param status An integer vector of zeros and ones.
#' @param name,event Strings: the status, and the label of the value that was taken as its event.
#' @noRd
doubt_status <- function(times, status, name, event) {
  last <- status[times == max(times)]
  is_named <- grepl("^(is[._]?)?(cnsr|censored|alive|survived)$", fold_case(valid_text(name)))
  reason <- if (is_named && fold_case(event) %in% c("1", level_words$yes)) {
    "By its name, it marks the rows without an event."
  } else if (length(last) >= max(20, length(times) / 20) && all(last == 1L) && !all(status == 1L)) {
    "All {length(last)} rows at the last time have that value, as those censored at the end of a study would."
  }
  if (!is.null(reason)) {
    warn_equipoise("event", c(
      "In {.var {name}}, {.val {event}} counts as the event, but may mean censored.",
      x = reason,
      i = "Set {.arg event} to the value that marks an event."
    ))
  }
}

#' As `choose_event()`, but with `Surv()`'s rule that 2 is the event beside 1, and allowing for no censoring
#' @inheritParams choose_event
#' @noRd
choose_status <- function(values, name, event) {
  levels <- describe_levels(values, name)
  if (length(levels$labels) > 2L) stop_competing_risks(name)
  event <- event %||% if (length(levels$labels) == 1L) only_status(levels, name) else guess_status(levels, name)
  choose_event(values, name, event)
}

#' @param name A string.
#' @noRd
stop_competing_risks <- function(name) {
  stop_equipoise("survival", c(
    "The status {.var {name}} has more than two values, but competing risks are not supported.",
    i = "For the time to any of the events, where 0 is censored, write {.code Surv(time, status != 0)}.",
    i = "{.code Surv(time, status == 1)} gives the cause-specific hazard ratio of cause 1, and nothing more.",
    "!" = paste(
      "Its curves, survival and restricted mean count the other causes as censoring. They overstate the risk, and",
      "their effects can have the wrong sign."
    )
  ))
}

#' @inheritParams check_arm_levels
#' @return A string: the label of the event, when no row is censored.
#' @noRd
only_status <- function(levels, name) {
  label <- fold_case(levels$labels)
  is_event <- any(c(levels$codes, label) %in% c("1", "2", level_words$yes))
  if (!is_event || is_censoring(label)) {
    stop_equipoise("no_events", c(
      "The status {.var {name}} is always {.val {levels$labels}}, so there are no events.",
      i = "If that value is the event, give it as {.arg event}."
    ))
  }
  levels$labels
}

#' @inheritParams check_arm_levels
#' @return A string: the label of the event. `NULL` leaves it to `guess_level()`.
#' @noRd
guess_status <- function(levels, name) {
  plain <- plain_level(levels)
  by_convention <- is.null(plain) && identical(levels$codes, c("1", "2"))
  chosen <- plain %||% 2L
  if (identical(which(is_censoring(levels$labels)), chosen)) ask_level("event", levels, name)
  if (is.null(plain) && !by_convention) {
    return(NULL)
  }
  if (words_disagree("event", levels, chosen)) {
    tell_level("event", levels, name, chosen, warn_equipoise, "though the labels suggest the reverse")
  } else if (by_convention && !identical(levels$labels, levels$codes) && !words_disagree("event", levels, 1L)) {
    tell_level("event", levels, name, chosen, inform_equipoise, "since its code is 2")
  }
  levels$labels[[chosen]]
}

#' @param label A character vector: values of a status.
#' @noRd
is_censoring <- function(label) grepl("^(cens|alive$|living$|no event$)", fold_case(label))
