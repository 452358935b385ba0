# A table's columns as nodes, each with the value that the driver would give to R.

#' Nodes for some SQL whose types only the engine knows
#' @param sql A character vector.
#' @param labels A character vector: what the user calls each.
#' @param engine An engine.
#' @noRd
typed_nodes <- function(sql, labels, engine) {
  columns <- names(numbered(sql, "c"))
  type_names <- if (length(engine$readers)) numbered(sprintf(engine$type_name, columns), "t")
  query <- sql_select(engine, null_row(engine, sql), c(columns, type_names))
  found <- run_query(engine, query, paste("reading", name_list(labels)))
  readers <- engine$readers[as.character(found[names(type_names)])][seq_along(sql)]
  Map(typed_node, sql, found[columns], labels, readers, list(engine), USE.NAMES = FALSE)
}

#' One row of NULLs in the types of some SQL, as `c1`, `c2`, ... With no row at all, sparklyr reads times as numbers.
#' @inheritParams typed_nodes
#' @noRd
null_row <- function(engine, sql) {
  none <- sql_head(sql_table(engine, numbered(sql, "c")), 0)
  paste0("SELECT q.* FROM (SELECT 1 AS one) p LEFT JOIN (", none, ") q ON p.one = 1")
}

#' @param sql,label Strings.
#' @param column A vector: what the driver makes of a NULL of this type.
#' @param reader A string: the dialect's template for this type, or `NA` if it needs none.
#' @inheritParams typed_nodes
#' @noRd
typed_node <- function(sql, column, label, reader, engine) {
  type <- type_of(column)
  if (is.na(type) || (type == "duration" && is.na(reader))) stop_column_type(column, label)
  if (is.na(reader)) reader <- switch(type, date = engine$days, time = engine$seconds, "%s")
  if (type == "time") check_time_zone(engine, sql, reader, label)
  value <- sprintf(reader, sql)
  # Doubles neither overflow nor divide as integers. In R, NaN and blank text are missing values.
  bare <- switch(type, logical = value, text = sprintf(engine$text, value), sql_double(engine, value))
  cleaned <- switch(type, number = sql_nan_as_null(engine, bare), text = sql_blank_as_null(engine, bare), bare)
  new_node(cleaned, type, bare = bare, stored = sql, empty = column[0L], unit = time_unit(column))
}

#' A time stamp without a zone is whatever instant the driver takes it for. See that the SQL takes it for the same.
#' @inheritParams typed_node
#' @noRd
check_time_zone <- function(engine, sql, reader, label) {
  stamps <- sprintf("COALESCE(c1, TIMESTAMP '2020-%s-15 12:00:00')", c("01", "07"))
  columns <- numbered(c(stamps, sql_double(engine, sprintf(reader, stamps))), "a")
  found <- run_query(engine, sql_select(engine, null_row(engine, sql), columns), paste("reading", name_list(label)))
  seconds <- vapply(found, as.double, 0)
  if (any(seconds[1:2] != seconds[3:4])) {
    stop_term(
      list(term = label), "The connection moves its times to another zone as they come into R.",
      remedy = "Connect with the default time zone settings, or fetch the rows with {.fn dplyr::collect}."
    )
  }
}

#' In all three engines NaN equals itself, and is larger than any number
#' @inheritParams typed_nodes
#' @noRd
sql_nan_as_null <- function(engine, sql) sprintf("NULLIF(%s, %s)", sql, sql_number(engine, NaN))

#' @inheritParams typed_nodes
#' @noRd
sql_blank_as_null <- function(engine, sql) {
  # The first test only saves trimming most rows.
  template <- "CASE WHEN ASCII(%1$s) BETWEEN 33 AND 126 THEN %1$s WHEN %2$s <> '' THEN %1$s END"
  sprintf(template, sql, sql_trim(engine, sql))
}

#' As `trim_text()`
#' @inheritParams typed_nodes
#' @noRd
sql_trim <- function(engine, sql) sprintf("TRIM(BOTH %s FROM %s)", sql_literal(engine, " \t\r\n\u00a0"), sql)
