# Numbers and names as words, for messages and printed results alike.

#' @param number A numeric vector.
#' @param places An integer: the decimal places.
#' @noRd
big_number <- function(number, places = 0L) {
  formatC(number, format = "f", digits = places, big.mark = if (getOption("OutDec") == ",") " " else ",")
}

#' @param numbers A numeric or logical vector. Adding zero turns -0 into 0.
#' @noRd
number_text <- function(numbers) {
  numbers <- as.double(numbers) + 0
  # Fifteen digits hide the error of arithmetic, but a code of sixteen is exact.
  sprintf(c("%.15g", "%.0f")[1L + is_long_code(numbers)], numbers)
}

#' @param names A character vector.
#' @param mark A string to put on either side of each.
#' @param joint A string: the word before the last.
#' @param limit A number: the most that are shown.
#' @noRd
name_list <- function(names, mark = "`", joint = "and", limit = 8L) {
  shown <- paste0(mark, utils::head(names, limit), mark)
  if (length(names) > limit) shown <- c(shown, paste(length(names) - limit, "more"))
  last <- length(shown)
  if (last == 1L) shown else paste(toString(shown[-last]), joint, shown[[last]])
}

#' @param numbers A double vector.
#' @noRd
is_long_code <- function(numbers) !is.na(numbers) & abs(numbers) >= 1e15 & abs(numbers) < 2^53

#' Axis labels without trailing zeros
#' @param x A numeric vector.
#' @noRd
short_numbers <- function(x) trimws(formatC(x, format = "g", digits = 6L))

#' @param share A numeric vector. Its sign is dropped, as a mirrored histogram needs.
#' @noRd
percentages <- function(share) paste0(short_numbers(100 * abs(share)), "%")
