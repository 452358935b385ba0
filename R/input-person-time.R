# The time over which each row's events were counted.

#' @inheritParams clean_column
#' @noRd
clean_person_time <- function(column, name) {
  column <- check_numbers(clean_response(column, name), name, "Person-time")
  if (column_kind(column) %in% c("dates", "date-times")) {
    stop_equipoise("column_type", c("{.var {name}} holds dates, not person-time.", i = "Subtract each row's start."))
  }
  column
}

#' @param columns A named list of one cleaned column.
#' @inheritParams finish_outcome
#' @noRd
read_person_time <- function(columns, rows) {
  times <- as.double(take_rows(columns[[1L]], rows))
  if (min(times) < 0) {
    stop_equipoise("negative_time", c(
      "{.var {names(columns)}} is negative in {sum(times < 0)} row{?s}.",
      i = "Person-time must be zero or more. Give the time itself, not its log as for an offset."
    ))
  }
  times
}
