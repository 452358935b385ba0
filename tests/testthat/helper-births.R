# Two made-up births, as lines of a file.
birth_lines <- function(separator = "\t", header = FALSE) {
  lines <- c(
    if (header) paste(birth_columns, collapse = " "),
    "2001 30 27 12 14 2 39 0 0 0 30 0 0 0 0 1 1 0 0 1 3300.5 0 0 0 1 0 0 -78.5 0 0",
    "1999 0 19 0 10 0 37 3 11 0 25 0 1 0 0 1 0 1 1 0 2750 1 0 1 0 0 0 -80 0 0"
  )
  gsub(" ", separator, lines)
}

read_birth_lines <- function(lines, ...) {
  path <- withr::local_tempfile()
  if (is.raw(lines)) writeBin(lines, path) else writeLines(lines, path)
  read_nc_births(path, ...)
}

expect_bad_layout <- function(lines, pattern) {
  withr::local_options(cli.condition_width = Inf)
  testthat::expect_error(read_birth_lines(lines), pattern, class = "equipoise_error_layout")
}
