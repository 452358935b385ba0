# Tables in the paper's layout: a stub of labels, and panels of figures beside it.

#' @param text A character vector.
#' @noRd
align_right <- function(text) format(text, justify = "right")

#' As `format_fixed()`, but never "-0.00"
#' @inheritParams format_fixed
#' @noRd
fixed_cells <- function(x, places) format_fixed(round(x, places) + 0, places)

#' @param table A data frame of figures and their Monte Carlo errors.
#' @param headings A character vector, named by the figures' columns.
#' @noRd
errors_text <- function(table, headings) {
  errors <- vapply(table[paste0(names(headings), "_mcse")], stats::median, 0, na.rm = TRUE)
  listed <- toString(paste(headings, signif(errors, 2L)))
  paste0("Median Monte Carlo errors: ", listed, "; tidy() has each figure's own.")
}

#' @param title A string.
#' @param cells A list of character vectors, named by their headings.
#' @return A character vector of lines of one width, of which the first two are the title and the headings.
#' @noRd
titled_panel <- function(title, cells) {
  lines <- do.call(paste, unname(Map(function(heading, column) align_right(c(heading, column)), names(cells), cells)))
  title <- paste0("-- ", title, " ")
  align_right(c(paste0(title, strrep("-", max(2L, nchar(lines[[1L]]) - nchar(title, "width")))), lines))
}

#' As many panels across as the width allows, and the rest below
#' @param stub A character vector of lines of one width, of which the first two are headings.
#' @param panels A list of results of `titled_panel()`.
#' @param section A factor over the other lines. Its levels, unless empty, head their sections.
#' @return A character vector of lines.
#' @noRd
side_by_side <- function(stub, panels, section) {
  width <- max(nchar(unlist(panels), "width")) + 2L
  across <- max(1L, (getOption("width") - nchar(stub[[1L]], "width")) %/% width)
  across <- ceiling(length(panels) / ceiling(length(panels) / across))
  tables <- lapply(split(panels, (seq_along(panels) - 1L) %/% across), function(some) {
    lines <- sub(" +$", "", do.call(paste, c(list(stub), unname(some), sep = "  ")))
    bodies <- split(lines[-(1:2)], section, drop = TRUE)
    c("", lines[1:2], unlist(Map(function(heading, body) c(heading[nzchar(heading)], body), names(bodies), bodies)))
  })
  unlist(tables, use.names = FALSE)[-1L]
}
