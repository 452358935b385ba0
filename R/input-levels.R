# Which value is treated, the reference or the event. These rules see only a column's distinct values.

#' Order the arms
#' @param values A treatment's distinct values, in any order and of any type that a column may have.
#' @param name A string: the treatment.
#' @param treated,reference The user's arguments.
#' @return A list: `name`; `arms`, their labels, reference first; `focal`, the index of the treated arm, or `NA`;
#'   and `code`, the arm of each of `values`.
#' @noRd
choose_arms <- function(values, name, treated = NULL, reference = NULL) {
  levels <- describe_levels(values, name)
  check_arm_levels(levels, name)
  focal <- match_level(treated, "treated", levels, name)
  first <- match_level(reference, "reference", levels, name)
  if (length(levels$labels) == 2L) {
    if (!is.null(focal) && identical(focal, first)) {
      stop_equipoise("level", "{.arg treated} and {.arg reference} can't both be {.val {levels$labels[focal]}}.")
    }
    if (!is.null(first)) focal <- 3L - first
    focal <- focal %||% guess_level("treated", levels, name)
    first <- 3L - focal
  }
  order <- unique(c(first, seq_along(levels$labels)))
  list(name = name, arms = levels$labels[order], focal = match(focal %||% NA, order), code = match(levels$index, order))
}

#' Pick the event of a two-valued outcome
#' @inheritParams choose_arms
#' @param event The user's argument.
#' @return A list: `event`, its label; and `is_event`, a flag for each of `values`.
#' @noRd
choose_event <- function(values, name, event = NULL) {
  levels <- describe_levels(values, name)
  chosen <- match_level(event, "event", levels, name) %||% guess_level("event", levels, name)
  list(event = levels$labels[[chosen]], is_event = levels$index == chosen)
}

#' @inheritParams choose_arms
#' @return A list: the `labels` in their natural order; the `codes` behind them, as text; the `numbers` behind them,
#'   if any; and the `index` in these of each of `values`.
#' @noRd
describe_levels <- function(values, name) {
  if (!cpp_is_plain(list(values), length(values))) values <- clean_column(values, name)
  if (is.factor(values)) {
    return(list(labels = levels(values), codes = levels(values), index = as.integer(values)))
  }
  text <- number_text(values)
  kept <- which(!is.na(values) & !duplicated(text))
  if (is.unsorted(values[kept])) kept <- if (length(kept) == 2L) kept[2:1] else kept[order(values[kept])]
  labels <- if (is.logical(values)) as.character(values[kept]) else text[kept]
  value_labels <- attr(values, "labels", exact = TRUE)
  if (!is.null(value_labels)) labels <- label_values(values[kept], value_labels, labels)
  list(labels = labels, codes = text[kept], numbers = values[kept], index = match(text, text[kept]))
}

#' @param levels A result of `describe_levels()`.
#' @param name A string.
#' @noRd
check_arm_levels <- function(levels, name) {
  labels <- levels$labels
  if (length(labels) < 2L) {
    stop_equipoise("arm", c(
      if (length(labels)) "The treatment {.var {name}} is always {.val {labels}}." else "{.var {name}} has no values.",
      i = "At least two arms are needed."
    ))
  }
  if (is_dose(levels)) stop_dose(name)
  if (length(labels) > input_limits$arms) stop_too_many_arms(name)
  variants <- if (is.null(levels$numbers)) doubtful_levels(labels)
  if (length(labels) > 2L && length(variants)) {
    stop_equipoise("doubtful_levels", c(
      "In the treatment {.var {name}}, {.val {variants}} would be {?an arm of its/arms of their} own.",
      i = "Recode other spellings and missing values. If all are arms, give them plainly different names."
    ))
  }
}

#' @inheritParams check_arm_levels
#' @noRd
is_dose <- function(levels) {
  numbers <- levels$numbers
  length(numbers) > 2L && identical(levels$labels, levels$codes) &&
    (length(numbers) > 10L || any(numbers != round(numbers)))
}

#' @param name A string.
#' @noRd
stop_dose <- function(name) {
  stop_equipoise("dose", c(
    "The treatment {.var {name}} looks like a continuous dose, which these weights are not for.",
    i = "For a dose-response curve, use {.fn psweight_dose}.",
    i = "Or group it into arms, or put it in {.fn factor} if each value is an arm."
  ))
}

#' @param name A string.
#' @noRd
stop_too_many_arms <- function(name) {
  stop_equipoise("limit", "The treatment {.var {name}} has more than {input_limits$arms} arms, which is the limit.")
}

#' The index of the level that the user named, by its label or its code. `NULL` if none was named.
#' @param value The user's argument.
#' @param argument A string: its name.
#' @inheritParams check_arm_levels
#' @noRd
match_level <- function(value, argument, levels, name) {
  if (is.null(value)) {
    return(NULL)
  }
  if (!is.atomic(value) || length(value) != 1L || is.na(value)) stop_argument(value, argument, "a single level")
  text <- trim_text(value)
  # A number is a code first, and text a label first, should some labels be numbers too.
  by_number <- if (is.numeric(value) || is.logical(value)) levels$codes == number_text(value)
  matches <- list(by_number, levels$labels == text, levels$codes == text, fold_case(levels$labels) == fold_case(text))
  found <- Find(function(match) isTRUE(sum(match) == 1L), matches)
  if (is.null(found)) {
    stop_equipoise("level", c(
      "{.arg {argument}} is {.val {text}}, which is not a value of {.var {name}}.",
      i = "Its values are {.val {levels$labels}}."
    ))
  }
  which(found)
}
