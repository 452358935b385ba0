# A connection is a pointer, which a result must not hold. So the session keeps the lazy table, and the result keeps a
# "link": the `key` to it, which means nothing in another session.

links_made <- new.env(parent = emptyenv())

#' @param table A lazy table.
#' @return A link.
#' @noRd
link_table <- function(table) {
  is_open <- function(known) isTRUE(tryCatch(DBI::dbIsValid(dbplyr::remote_con(known)), error = function(error) TRUE))
  tables <- Filter(is_open, links_made$tables)
  key <- names(Filter(function(known) identical(known, table), tables))
  if (length(key) == 0L) {
    # tempfile() is unique without drawing on R's random numbers.
    key <- rlang::hash(list(tempfile(), Sys.time()))
    tables[[key]] <- table
  }
  links_made$tables <- tables
  structure(list(key = key), class = "equipoise_link")
}

#' @param link A link.
#' @return Its lazy table.
#' @noRd
linked_table <- function(link) {
  links_made$tables[[link$key]] %||% stop_equipoise("database_connection", c(
    "This needs the database table, and the result is no longer connected to it.",
    i = "A result keeps only summaries once its connection is closed or it is read into another session.",
    i = "Connect, and run the analysis again with {.code update(fit, data = table)}."
  ))
}

#' The engine of a result's table
#' @param fit A result from a database.
#' @inheritParams open_engine
#' @noRd
reopen_engine <- function(fit, env = parent.frame()) open_engine(linked_table(fit$data), env)
