# From R code to SQL that means the same.
#
# A "node" is a list: its `sql`; its `type`, which is "number" (always a double), "logical", "text", "date" or "time";
# and, for a constant, its `value`. A "scope" is a list: the `engine`; the `columns`, as named nodes; the `env` in which
# to find other names; and the `term` to blame in an error.

#' @param sql,type Strings.
#' @param ... Other fields.
#' @noRd
new_node <- function(sql, type = "number", ...) list(sql = sql, type = type, ...)

#' @param code A call, a symbol or a constant.
#' @param scope A scope.
#' @return A node.
#' @noRd
translate <- function(code, scope) {
  if (rlang::is_call(code, "~", n = 2L)) { # a case of case_when()
    sides <- lapply(as.list(code)[-1L], function(side) for_dbplyr(translate(side, scope)))
    return(list(value = as.call(c(code[[1L]], sides))))
  }
  if (!uses_columns(code, scope)) {
    return(constant_node(constant_value(code, scope), scope))
  }
  if (is.symbol(code)) {
    return(scope$columns[[as.character(code)]])
  }
  name <- function_name(code, scope)
  arguments <- lapply(as.list(code)[-1L], translate, scope)
  rule <- sql_rules[[name]]
  if (is.null(rule)) {
    return(translate_by_dbplyr(name, arguments, scope))
  }
  if (inherits(try(match.call(rule, as.call(c(name, NA, arguments))), silent = TRUE), "try-error")) {
    stop_term(scope, "These arguments of {.fn {name}} have no translation.")
  }
  do.call(rule, c(list(scope), arguments))
}

#' @inheritParams translate
#' @noRd
uses_columns <- function(code, scope) {
  is.language(code) && any(cpp_code_names(code)$variables %in% names(scope$columns))
}

#' @inheritParams translate
#' @noRd
constant_value <- function(code, scope) {
  tryCatch(eval(code, scope$env), error = function(error) stop_term(scope, "{conditionMessage(error)}"))
}

#' @param value Anything.
#' @inheritParams translate
#' @noRd
constant_node <- function(value, scope) {
  if (is.factor(value)) value <- as.character(value)
  type <- type_of(value)
  if (is.na(type)) stop_term(scope, "It uses {.obj_type_friendly {value}}, which a database can't.")
  sql <- if (type == "logical") ifelse(is.na(value), "NULL", as.character(value)) else sql_literal(scope$engine, value)
  new_node(sql, type, value = value)
}

#' @param column Anything.
#' @return A string: a node's type, or `NA`.
#' @noRd
type_of <- function(column) {
  matches <- c(
    date = inherits(column, "Date"), time = inherits(column, "POSIXct"), logical = is.logical(column),
    number = is.numeric(column), text = is.character(column) || is.factor(column)
  )
  names(matches)[matches][1L]
}

#' Nodes for some SQL whose types only the engine knows
#' @param sql A character vector.
#' @param labels A character vector: what the user calls each.
#' @param engine An engine.
#' @noRd
typed_nodes <- function(sql, labels, engine) {
  task <- paste("reading", name_list(labels))
  # One row of NULLs, since with no row at all sparklyr reads times as numbers.
  none <- sql_head(sql_table(engine, numbered(sql, "c")), 0)
  nulls <- run_query(engine, paste0("SELECT q.* FROM (SELECT 1 AS one) p LEFT JOIN (", none, ") q ON p.one = 1"), task)
  Map(function(sql, column, label) {
    type <- type_of(column)
    if (is.na(type)) stop_column_type(column, label)
    # Doubles neither overflow nor divide as integers. In R, NaN and blank text are missing values.
    cleaned <- switch(type,
      number = sql_nan_as_null(engine, sql_double(engine, sql)),
      text = sql_blank_as_null(engine, sprintf(engine$text, sql)),
      sql
    )
    new_node(cleaned, type, stored = sql, empty = column[0L])
  }, sql, nulls, labels, USE.NAMES = FALSE)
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

# These look at other rows than their own, or give several columns.
whole_column_functions <- c(
  "poly", "scale", "ns", "bs", "rcs", "mean", "median", "quantile", "sd", "var", "sum", "min", "max", "range", "length",
  "any", "all", "rank", "ntile", "lag", "lead", "cumsum", "ave", "cbind", "c", "[", "interaction"
)

#' The name of the function that a call uses, unless a database can't stand in for it
#' @inheritParams translate
#' @noRd
function_name <- function(code, scope) {
  name <- rlang::call_name(code) %||% stop_term(scope, "Its function has no name.")
  if (name %in% whole_column_functions) {
    stop_term(scope, "{.fn {name}} does not give one value from each row alone.")
  }
  own <- if (is.symbol(code[[1L]])) get0(name, scope$env, mode = "function")
  home <- if (typeof(own) == "closure") topenv(environment(own))
  if (!is.null(home) && !(isNamespace(home) && identical(own, home[[name]]))) {
    stop_term(scope, "{.fn {name}} is your own R function, which the database can't run.")
  }
  name
}

#' @param name A string: a function.
#' @param arguments A list of nodes.
#' @inheritParams translate
#' @noRd
translate_by_dbplyr <- function(name, arguments, scope) {
  code <- rlang::new_quosure(as.call(c(as.symbol(name), lapply(arguments, for_dbplyr))), baseenv())
  sql <- tryCatch(dbplyr::translate_sql_(list(code), con = scope$engine$con, window = FALSE), error = function(error) {
    stop_term(scope, "dbplyr can't translate {.fn {name}}: {conditionMessage(error)}")
  })
  typed_nodes(paste0("(", sql, ")"), scope$term, scope$engine)[[1L]][c("sql", "type")]
}

#' @param node A node.
#' @noRd
for_dbplyr <- function(node) node$value %||% dbplyr::sql(node$sql)

#' A node's SQL, as a type that an operation needs
#' @param node A node.
#' @param type `"number"`, `"logical"` or `"text"`.
#' @inheritParams translate
#' @noRd
node_as <- function(node, type, scope) {
  engine <- scope$engine
  if (length(node$sql) != 1L) stop_term(scope, "It uses {length(node$sql)} values from R where one is needed.")
  if (node$type == type || node$sql == "NULL") {
    return(if (node$sql == "NULL" && type == "number") sql_number(engine, NA) else node$sql)
  }
  if ("text" %in% c(type, node$type)) stop_term(scope, "It mixes text with numbers. Convert one of them.")
  if (type == "logical") {
    return(sprintf("(%s <> 0)", sql_nan_as_null(engine, node_as(node, "number", scope))))
  }
  if (!is.null(node$value)) {
    return(sql_number(engine, node$value))
  }
  templates <- c(logical = "CAST(%s AS INTEGER)", date = engine$days, time = engine$seconds)
  sql_double(engine, sprintf(templates[[node$type]], node$sql))
}

#' @inheritParams translate
#' @param reason A cli template.
#' @param .envir The environment in which it is filled.
#' @noRd
stop_term <- function(scope, reason, .envir = parent.frame()) {
  stop_equipoise("database_term", c(
    "{.code {scope$term}} can't be computed in the database.",
    x = reason,
    i = "Write it with plain arithmetic, or add it to the lazy table with {.fn dplyr::mutate}."
  ), .envir = list2env(list(scope = scope), parent = .envir))
}
