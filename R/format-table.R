# Plain text for printed results. None of it goes through cli, so users' text is never read as markup.

#' @param columns A named list of character vectors. The names are the headings.
#' @param left A logical vector: which columns are text, and so aligned to the left.
#' @return A character vector of lines.
#' @noRd
format_table <- function(columns, left) {
  cells <- Map(function(heading, values, is_left) {
    text <- c(heading, values)
    widths <- nchar(text, "width", allowNA = TRUE)
    padding <- strrep(" ", max(widths, na.rm = TRUE) - replace(widths, is.na(widths), 0L))
    if (is_left) paste0(text, padding) else paste0(padding, text)
  }, names(columns), columns, left)
  sub(" +$", "", paste0(" ", do.call(paste, c(unname(cells), sep = "  "))))
}

#' The decimal places that show the smallest of some standard errors to a number of digits
#' @param errors A numeric vector.
#' @param digits An integer.
#' @noRd
decimal_places <- function(errors, digits) {
  errors <- errors[is.finite(errors) & errors > 0]
  if (length(errors)) max(0L, digits - 1L - floor(log10(min(errors)))) else digits
}

#' @param x A numeric vector.
#' @param places An integer.
#' @noRd
format_fixed <- function(x, places) {
  is_unwieldy <- places > 8L || any(is.finite(x) & abs(x) >= 1e12)
  text <- if (is_unwieldy) formatC(x, format = "g", digits = 4L) else formatC(x, format = "f", digits = places)
  replace(trimws(text), is.na(x), "NA")
}

#' @param p A numeric vector.
#' @noRd
format_p <- function(p) {
  replace(format_fixed(p, 3L), which(p < 0.001), paste0("<", format_fixed(0.001, 3L)))
}

#' @param text A character vector of paragraphs.
#' @param prefix A string that starts each, and sets its hanging indent.
#' @noRd
wrap_text <- function(text, prefix = "") {
  unlist(lapply(text, strwrap, width = getOption("width"), initial = prefix, prefix = strrep(" ", nchar(prefix))))
}
