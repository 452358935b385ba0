# Which value is treated, the reference or the event. These rules see only a column's distinct values.

level_words <- list(
  yes = c("yes", "y", "true", "t", "treated", "treatment", "treat", "exposed", "intervention", "active", "drug"),
  no = c("no", "n", "false", "f", "untreated", "not treated", "control", "unexposed", "not exposed", "placebo")
)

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
    focal <- focal %||% plain_level(levels) %||% ask_level("treated", levels, name)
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
  chosen <- match_level(event, "event", levels, name) %||% plain_level(levels) %||% ask_level("event", levels, name)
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

#' @param numbers A numeric or logical vector. Adding zero turns -0 into 0.
#' @noRd
number_text <- function(numbers) sprintf("%.15g", as.double(numbers) + 0)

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
    i = "Group it into arms, or put it in {.fn factor} if each value is an arm."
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

#' The index of the one of two levels that plainly means "yes", or `NULL`
#' @inheritParams check_arm_levels
#' @noRd
plain_level <- function(levels) {
  by_code <- yes_of(levels$codes, "1", c("0", "-1"))
  by_word <- if (is.null(by_code) || !identical(levels$labels, levels$codes)) {
    yes_of(fold_case(levels$labels), level_words$yes, level_words$no)
  }
  found <- unique(c(by_code, by_word))
  if (length(found) == 1L) {
    return(found)
  }
  if (is.null(levels$numbers) && is_put_in_order(levels$labels)) 2L
}

#' @param pair A character vector of length two.
#' @param yes,no Character vectors.
#' @noRd
yes_of <- function(pair, yes, no) {
  if (any(pair %in% yes) && any(pair %in% no)) which(pair %in% yes)
}

#' Whether two levels are in an order that sorting gives in no locale, so that someone must have chosen it
#' @param pair A character vector of length two.
#' @noRd
is_put_in_order <- function(pair) {
  numbers <- suppressWarnings(as.numeric(pair))
  if (!anyNA(numbers) && numbers[[1L]] <= numbers[[2L]]) {
    return(FALSE)
  }
  # Locales differ on letter case, on punctuation, and on where letters beyond ASCII go.
  folded <- fold_case(pair)
  letters_only <- gsub("[\\x01-\\x2f\\x3a-\\x60\\x7b-\\x7f]", "", folded, perl = TRUE)
  all(vapply(list(pair, folded, letters_only), is_descending_ascii, NA)) && is.unsorted(pair)
}

#' Whether the first string sorts after the second, with the matter settled by ASCII characters
#' @inheritParams is_put_in_order
#' @noRd
is_descending_ascii <- function(pair) {
  size <- max(nchar(pair))
  points <- lapply(pair, function(text) c(utf8ToInt(text), integer(size))[seq_len(size)])
  at <- which(points[[1L]] != points[[2L]])[1L]
  !is.na(at) && points[[1L]][[at]] < 128L && points[[1L]][[at]] > points[[2L]][[at]]
}

#' @inheritParams match_level
#' @noRd
ask_level <- function(argument, levels, name) {
  choices <- if (identical(levels$labels, levels$codes)) levels$numbers %||% levels$labels else levels$labels
  stop_equipoise(argument, c(
    "Can't tell which value of {.var {name}} is the {if (argument == 'treated') 'treated arm' else 'event'}.",
    i = "Set {.arg {argument}} to {.val {choices[[1L]]}} or {.val {choices[[2L]]}}."
  ), choices = choices)
}
