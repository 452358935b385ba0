# From R code to SQL that means the same.
#
# A "node" is a list: its `sql`; its `type`, which is "logical", "text", "number", "date", "time" or "duration", of
# which the last four are doubles; any `unit` of time; and the `empty` vector that R would have, where that is known.
# A constant has its `value`. A column has its SQL as it is `stored`, and `bare`, which serves if none is missing.
#
# A "scope" is a list: the `engine`; the `columns`, as named nodes; the `env` in which to find other names; and the
# `term` to blame in an error.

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
    sides <- lapply(as.list(code)[-1L], function(side) for_dbplyr(translate(side, scope), scope))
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
  if (is.null(sql_rules[[name]])) {
    return(translate_by_dbplyr(code, name, arguments, scope))
  }
  apply_rule(name, arguments, scope)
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
  # lubridate's periods pass for numbers, but a month is not a number of seconds.
  if (is.na(type) || isS4(value)) stop_term(scope, "It uses {.obj_type_friendly {value}}, which a database can't.")
  sql <- if (type == "logical") ifelse(is.na(value), "NULL", as.character(value)) else sql_literal(scope$engine, value)
  new_node(sql, type, value = value, empty = value[0L], unit = time_unit(value))
}

#' @param column Anything.
#' @return A string: a node's type, or `NA`.
#' @noRd
type_of <- function(column) {
  matches <- c(
    date = inherits(column, "Date"), time = inherits(column, "POSIXct"), duration = inherits(column, "difftime"),
    logical = is.logical(column), number = is.numeric(column), text = is.character(column) || is.factor(column)
  )
  names(matches)[matches][1L]
}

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

#' @param name A string: a key of `sql_rules`.
#' @param arguments A list of nodes.
#' @inheritParams translate
#' @noRd
apply_rule <- function(name, arguments, scope) {
  rule <- sql_rules[[name]]
  if (inherits(try(match.call(rule, as.call(c(name, NA, arguments))), silent = TRUE), "try-error")) {
    stop_term(scope, "These arguments of {.fn {name}} have no translation.")
  }
  node <- do.call(rule, c(list(scope), arguments))
  if (!node$type %in% c("logical", "text")) {
    unit <- common_unit(arguments, scope)
    node$unit <- if (!name %in% c("as.numeric", "as.double", "as.integer")) unit
  }
  node
}

#' A node's SQL, as a type that an operation needs
#' @param node A node.
#' @param type `"number"`, `"logical"` or `"text"`.
#' @inheritParams translate
#' @noRd
node_as <- function(node, type, scope) {
  engine <- scope$engine
  if (length(node$sql) != 1L) stop_term(scope, "It uses {length(node$sql)} values from R where one is needed.")
  if (node$sql == "NULL") {
    return(switch(type, number = sql_number(engine, NA), node$sql))
  }
  if (node$type == type) {
    return(node$sql)
  }
  if ("text" %in% c(type, node$type)) stop_term(scope, "It mixes text with numbers. Convert one of them.")
  if (type == "logical") {
    return(sprintf("(%s <> 0)", sql_nan_as_null(engine, node_as(node, "number", scope))))
  }
  if (!is.null(node$value)) {
    return(sql_number(engine, node$value))
  }
  if (node$type == "logical") sql_double(engine, sprintf("CAST(%s AS INTEGER)", node$sql)) else node$sql
}

#' @inheritParams translate
#' @param reason,remedy cli templates.
#' @param .envir The environment in which it is filled.
#' @noRd
stop_term <- function(scope, reason, remedy = NULL, .envir = parent.frame()) {
  stop_equipoise("database_term", c(
    "{.code {scope$term}} can't be computed in the database.",
    x = reason,
    i = remedy %||% "Write it with plain arithmetic, or add it to the lazy table with {.fn dplyr::mutate}."
  ), .envir = list2env(list(scope = scope), parent = .envir))
}
