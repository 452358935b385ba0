# Text and factors: one level for each thing meant, in an order that no locale changes.

#' @param text A character vector in any encoding, or in none.
#' @noRd
valid_text <- function(text) {
  text <- enc2utf8(as.character(text))
  invalid <- !validUTF8(text) | Encoding(text) == "bytes"
  if (any(invalid)) text[invalid] <- iconv(text[invalid], "UTF-8", "UTF-8", sub = "byte")
  text
}

#' Text without the spaces around it, and `NA` if nothing else is there
#' @param text A character vector.
#' @noRd
trim_text <- function(text) {
  text <- gsub("^[ \t\r\n\u00a0]+|[ \t\r\n\u00a0]+$", "", valid_text(text))
  text[!nzchar(text)] <- NA
  text
}

#' Unlike `tolower()`, the same in every locale
#' @param text A character vector.
#' @noRd
fold_case <- function(text) chartr("A-Z", "a-z", text)

#' The level that each of some distinct strings stands for
#' @param text A character vector.
#' @param name A string.
#' @noRd
level_spellings <- function(text, name) {
  levels <- trim_text(text)
  folded <- fold_case(levels)
  # "Yes" is "yes". But letter case can matter, as in the genotypes "Aa" and "aa", so only known words are merged.
  is_word <- folded %in% unlist(level_words) & nchar(folded) > 1L
  if (anyDuplicated(folded[is_word])) {
    spellings <- sort(levels[is_word], method = "radix")
    levels[is_word] <- spellings[match(folded[is_word], fold_case(spellings))]
  }
  merged <- !is.na(levels) & duplicated(levels)
  if (any(merged)) {
    inform_equipoise("merged_levels", paste(
      "In {.var {name}}, spellings that differ only in spaces or letter case are read as one:",
      "{.val {unique(levels[merged])}}."
    ))
  }
  levels
}

#' @param column A character vector, perhaps with value labels.
#' @param name A string.
#' @noRd
text_factor <- function(column, name) {
  first <- first_rows(column, name)
  text <- valid_text(.subset(column, first))
  labels <- attr(column, "labels", exact = TRUE)
  if (is.character(labels) && !is.null(names(labels))) text <- label_values(text, labels, text)
  distinct <- unique(text)
  meant <- level_spellings(distinct, name)[match(text, distinct)]
  levels <- sort(unique(meant), method = "radix")
  new_factor(cpp_recode(column, first, match(meant, levels)), levels)
}

#' @param column A factor.
#' @param name A string.
#' @noRd
clean_factor <- function(column, name) {
  column <- drop_unused_levels(column)
  given <- levels(column)
  if (length(given) > input_limits$levels + 1000L) stop_too_many_levels(name)
  meant <- level_spellings(replace(given, is.na(given), "<NA>"), name) # addNA() makes a level on purpose
  levels <- unique(meant[!is.na(meant)])
  if (identical(levels, given)) column else new_factor(match(meant, levels)[column], levels)
}

#' @param values A vector of distinct values.
#' @param labels A named vector of value labels, or `NULL`.
#' @param text A character vector: what to call the values that have no label.
#' @noRd
label_values <- function(values, labels, text) {
  named <- trim_text(names(labels))[match(values, labels, incomparables = NA)]
  shared <- !is.na(named) & named %in% c(named[duplicated(named)], text[is.na(named)])
  named[shared] <- sprintf("%s (%s)", named[shared], text[shared])
  ifelse(is.na(named), text, named)
}

#' Text as a call in a formula should see it
#' @param column A character vector or a factor.
#' @param name A string.
#' @param functions A character vector: those that the call uses.
#' @noRd
tidy_input_text <- function(column, name, functions) {
  is_text <- is.character(column)
  values <- if (is_text) unique(as.vector(unclass(column))) else levels(column)
  trimmed <- trim_text(values)
  converts <- any(c("as.numeric", "as.double", "as.integer") %in% functions)
  if (is_text && !converts && any(c("<", ">", "<=", ">=") %in% functions) && mostly_numbers(trimmed)) {
    stop_text_numbers(trimmed, name) # as text, "9" > "10"
  }
  blank <- values[is.na(trimmed) & !is.na(values)]
  if (length(blank)) column[column %in% blank] <- NA
  column
}

#' @param text A character vector.
#' @noRd
looks_like_number <- function(text) {
  grepl("^[-+]?[$\u00a3\u20ac]?([0-9]+([ ,.'][0-9]{3})*([.,][0-9]*)?|[.,][0-9]+)([eE][-+]?[0-9]+)?%?$", text)
}

missing_words <- c(".", "na", "n/a", "#n/a", "nan", "null", "?", "-")

#' Whether distinct strings are numbers, but for marks of missing values and, among many, a few strays
#' @param text A character vector.
#' @noRd
mostly_numbers <- function(text) {
  is_number <- looks_like_number(text[!is.na(text) & !fold_case(text) %in% missing_words])
  any(is_number) && (all(is_number) || (sum(is_number) > 10L && mean(is_number) >= 0.8))
}

#' @param text A character vector: the distinct values.
#' @param name A string.
#' @param signal `stop_equipoise()` or `warn_equipoise()`.
#' @param problem A cli template.
#' @noRd
stop_text_numbers <- function(text, name, signal = stop_equipoise,
                              problem = "{.var {name}} holds numbers stored as text, such as {.val {example}}.") {
  is_number <- looks_like_number(text)
  example <- utils::head(text[is_number], 3L)
  strays <- utils::head(text[!is_number & !is.na(text)], 3L)
  signal("text_numbers", c(
    problem,
    x = if (length(strays)) "It also holds {.val {strays}}.",
    i = if (any(grepl(",", text[is_number], fixed = TRUE))) {
      "If its commas are decimal marks, read the file with {.code dec = \",\"}."
    },
    i = "Convert it to numbers or, if it is a covariate with categories, put it in {.fn factor} in the formula."
  ))
}

#' Refuse, or warn of, a covariate whose categories were probably not meant as such
#' @param column A cleaned factor.
#' @param name A string.
#' @param was_text A flag: whether it came as text, rather than as a factor.
#' @noRd
check_categories <- function(column, name, was_text) {
  levels <- levels(column)
  if (length(levels) > input_limits$levels) stop_too_many_levels(name)
  if (length(levels) <= 2L || grepl("^(as[._])?(factor|ordered)\\(", name)) {
    return(invisible())
  }
  if (mostly_numbers(levels)) check_number_categories(levels, name, was_text)
  if (was_text && length(levels) > max(20L, length(column) / 2)) {
    stop_equipoise("identifier", c(
      "{.var {name}} has {length(levels)} distinct strings in {length(column)} rows, as an identifier would.",
      i = "Leave it out of the formula, convert it if it holds dates, or group its values."
    ))
  }
  doubtful <- c(case_variants(levels), levels[fold_case(levels) %in% missing_words])
  if (length(doubtful)) {
    warn_equipoise("doubtful_levels", c(
      "In {.var {name}}, {.val {doubtful}} {?is a category/are categories} of {?its/their} own.",
      i = "Recode other spellings and missing values. If all is as meant, put it in {.fn factor} in the formula."
    ))
  }
}

#' A few whole numbers may well be codes, and so may any number of them in a factor
#' @param levels A character vector.
#' @inheritParams check_categories
#' @noRd
check_number_categories <- function(levels, name, was_text) {
  whole <- grepl("^-?[0-9]+$", levels)
  if (was_text && (length(levels) > 10L || any(!whole & looks_like_number(levels)))) stop_text_numbers(levels, name)
  if (was_text || (length(levels) > 10L && !all(whole))) {
    problem <- "{.var {name}} is read as {length(text)} categories, though it holds numbers such as {.val {example}}."
    stop_text_numbers(levels, name, warn_equipoise, problem)
  }
}

#' The levels that differ from another only in letter case
#' @param levels A character vector.
#' @noRd
case_variants <- function(levels) {
  folded <- fold_case(levels)
  levels[folded %in% folded[duplicated(folded)]]
}
