# From a delimited file of numbers, as editors and spreadsheets save one, to its fields.

#' @param path Anything: the user's argument.
#' @return A list: `text`, a character matrix, and the file's `lines` that its rows are on.
#' @noRd
read_fields <- function(path) {
  text <- read_text_lines(path)
  lines <- grep("[^[:space:],;\"]", text)
  # A title, a comment or a spreadsheet's "sep=;" has words, and few fields.
  first <- utils::head(text[lines], 20L)
  is_title <- grepl("[A-Za-z]", first) & lengths(strsplit(first, "[\t,;]+")) < 5L
  titles <- match(FALSE, is_title, 1L) - 1L
  lines <- lines[seq_along(lines) > titles]
  if (length(lines) == 0L) stop_layout("It is empty.")
  text <- text[lines]

  separators <- c("\t", ";", ",")
  counts <- vapply(separators, function(separator) sum(charToRaw(text[[1L]]) == charToRaw(separator)), 0L)
  if (max(counts) == 0L) stop_layout("Line {lines[[1L]]} has no tabs, commas or semicolons between its fields.")
  separator <- separators[[match(TRUE, counts >= max(counts) / 2)]] # decimal commas may outnumber the separators
  connection <- textConnection(text)
  on.exit(close(connection))
  widths <- utils::count.fields(connection, separator, quote = "\"", comment.char = "")
  if (anyNA(widths)) stop_layout("Line {lines[[match(NA, widths)]]} has a quotation mark that is not closed.")
  uneven <- match(TRUE, widths != widths[[1L]])
  if (!is.na(uneven)) {
    stop_layout("Line {lines[[uneven]]} has {widths[[uneven]]} field{?s}, and line {lines[[1L]]} has {widths[[1L]]}.")
  }
  fields <- scan(
    text = text, what = "", sep = separator, quote = "\"", na.strings = character(), strip.white = TRUE, quiet = TRUE
  )
  list(text = matrix(fields, nrow = length(lines), byrow = TRUE), lines = lines)
}

#' @inheritParams read_fields
#' @return A character vector in ASCII, with `?` for any other byte.
#' @noRd
read_text_lines <- function(path) {
  if (!is_string(path)) stop_argument(path, "path", "the path of a file")
  if (!utils::file_test("-f", path) || file.access(path, 4L) != 0L) {
    stop_equipoise("no_file", "There is no file to read at {.val {path}}.")
  }
  # The fields are ASCII, so without its zero bytes, and any mark before the first character, UTF-16 is too.
  text <- iconv(readLines(normalizePath(path), warn = FALSE, skipNul = TRUE), "latin1", "ASCII", sub = "?")
  c(sub("^[?]{2,}", "", utils::head(text, 1L)), text[-1L])
}

#' @param fields A result of `read_fields()`, with named columns.
#' @return A named list of numeric vectors.
#' @noRd
parse_numbers <- function(fields) {
  distinct <- unique(c(fields$text))
  text <- trimws(distinct)
  # One mark serves the whole file, so that a comma beside decimal points is never taken for one.
  if (!any(grepl("[0-9][.]|[.][0-9]", text))) text <- chartr(",", ".", text)
  is_number <- grepl("^[-+]?([0-9]+[.]?[0-9]*|[.][0-9]+)([eE][-+]?[0-9]+)?$", text)
  index <- matrix(match(fields$text, distinct), nrow(fields$text))
  bad <- which(!(is_number | fold_case(text) %in% c("", "na", "n/a", "nan", "."))[t(index)])
  if (length(bad)) {
    place <- arrayInd(bad[[1L]], rev(dim(index)))
    stop_field(fields, place[[2L]], colnames(fields$text)[[place[[1L]]]], "a plain number")
  }
  numbers <- as.double(replace(text, !is_number, NA))
  stats::setNames(lapply(seq_len(ncol(index)), function(column) numbers[index[, column]]), colnames(fields$text))
}
