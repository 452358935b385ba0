# Dates, times and durations are numbers of days or of seconds. A node's `unit` says which, and passes through
# arithmetic, so that days are never mixed with seconds.

#' @param column Anything.
#' @return A string, or `NULL` for what is not a date, a time or a duration.
#' @noRd
time_unit <- function(column) {
  if (inherits(column, "Date")) "days" else if (inherits(column, "POSIXct")) "secs" else unit_of(column)
}

#' @param nodes A list of nodes.
#' @param scope A scope.
#' @return The unit of those that have one, or `NULL`.
#' @noRd
common_unit <- function(nodes, scope) {
  units <- unique(unlist(lapply(nodes, `[[`, "unit")))
  if (length(units) > 1L) {
    stop_term(scope, "It mixes dates or times in {units}. Use {.fn as.numeric} on each, and convert one of them.")
  }
  units
}

#' A node as it is compared with another: text is a date or a time, and a date is its midnight in the other's zone
#' @param node,other Nodes.
#' @inheritParams common_unit
#' @noRd
comparable_node <- function(node, other, scope) {
  convert <- function(...) translate(as.call(list(...)), scope)
  if (is.character(node$value) && other$type %in% c("date", "time")) {
    return(convert(if (other$type == "date") as.Date else as.POSIXct, node$value))
  }
  if (node$type != "date" || other$type != "time") {
    return(node)
  }
  zone <- attr(other$empty, "tzone")[1L] %||% ""
  if (!is.null(node$value)) {
    return(convert(as.POSIXct, format(node$value), zone))
  }
  if (!zone %in% c("UTC", "GMT", "Etc/UTC")) stop_term(scope, "A date is compared with a time only in UTC.")
  new_node(sprintf("(%s * 86400)", node$sql), "time", unit = "secs")
}
