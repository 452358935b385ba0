# Lean forms of general helpers. With a few thousand rows, R's overhead is most of a call's time.

`%||%` <- function(x, otherwise) if (is.null(x)) otherwise else x

#' @param x Anything.
#' @noRd
is_string <- function(x) is.character(x) && length(x) == 1L && !is.na(x)

#' As `list2DF()`, without its checks
#' @param columns A named list of vectors of one length.
#' @noRd
new_frame <- function(columns) {
  attributes(columns) <- list(names = names(columns), class = "data.frame", row.names = c(NA, -length(columns[[1L]])))
  columns
}
