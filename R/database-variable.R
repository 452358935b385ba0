# A "variable" is one column that a formula asks for, such as `age` or `factor(race)`. It is a list:
#   name     as the formula writes it
#   sql      its value, as a double or as text
#   bare     for some, cheaper SQL that serves if it is missing in no row
#   type     as a node's, or "category" for what R would make a factor
#   as_r     a function from distinct values of the SQL to the column that R would have

#' @param code A call or a symbol.
#' @param scope A scope.
#' @noRd
read_database_variable <- function(code, scope) {
  scope$term <- variable_names(list(code))
  if (!uses_columns(code, scope)) stop_term(scope, "It uses no column of the table.")
  c(list(name = scope$term), variable_of(code, scope))
}

# Ordered or not, a factor's columns span the same space.
factor_makers <- list(
  factor = function(x, ...) factor(x, ...), ordered = function(x, ...) factor(x, ...),
  as.factor = function(x) as.factor(x), as.ordered = function(x) as.factor(x),
  as.character = function(x) as.character(x),
  relevel = function(x, ref) stats::relevel(as.factor(x), ref)
)

#' @inheritParams read_database_variable
#' @noRd
variable_of <- function(code, scope) {
  if (rlang::is_call(code, names(factor_makers))) {
    return(factor_variable(code, scope))
  }
  if (rlang::is_call(code, "cut")) {
    return(cut_variable(code, scope))
  }
  node <- translate(code, scope)
  if (node$type == "text") {
    known <- levels(node$empty) # an enum keeps its order
    as_r <- if (is.null(known)) identity else function(x) factor(x, known)
    return(list(sql = node$sql, bare = node$bare, type = "text", as_r = as_r))
  }
  as_r <- switch(node$type,
    logical = as.logical,
    number = identity,
    function(x) `attributes<-`(x, attributes(node$empty))
  )
  list(sql = node_as(node, "number", scope), bare = if (node$type == "number") node$bare, type = node$type, as_r = as_r)
}

#' The engine finds the distinct values, and R makes the factor from those
#' @inheritParams read_database_variable
#' @noRd
factor_variable <- function(code, scope) {
  maker <- factor_makers[[rlang::call_name(code)]]
  call <- split_call(code, if ("..." %in% names(formals(maker))) factor else maker, scope)
  inner <- variable_of(call$x, scope)
  if ("exclude" %in% names(call$options)) stop_term(scope, "{.arg exclude} has no translation.")
  levels <- call$options[["levels"]]
  if (!is.null(levels)) {
    if (inner$type == "category") stop_term(scope, "Give the {.arg levels} in the inner call.")
    inner$sql <- sprintf("CASE WHEN %s THEN %s END", sql_has_level(inner, levels, scope), inner$sql)
  }
  list(sql = inner$sql, bare = if (is.null(levels)) inner$bare, type = "category", as_r = function(values) {
    column <- inner$as_r(values)
    if (inner$type == "number" && any(is.finite(values) & abs(values) >= 1e15)) {
      stop_term(scope, "It has codes of over 15 digits.", "Make them text with {.fn dplyr::mutate}.")
    }
    is_sorted_here <- is.character(column) && is.null(levels) && is.null(call$options[["labels"]])
    if (is_sorted_here) column <- factor(column, sort(unique(column), method = "radix"))
    constant_value(as.call(c(maker, list(column), call$options)), scope)
  })
}

#' R matches values to levels as text, so numbers need agree to only 15 digits
#' @param variable A variable.
#' @param levels A vector.
#' @inheritParams read_database_variable
#' @noRd
sql_has_level <- function(variable, levels, scope) {
  engine <- scope$engine
  if (variable$type == "text") {
    return(sql_in(engine, variable$sql, as.character(levels)))
  }
  if (!variable$type %in% c("number", "logical") && !identical(type_of(levels), variable$type)) {
    stop_term(scope, "Its {.arg levels} must be of the same type as its values.")
  }
  if (is.factor(levels)) levels <- as.character(levels)
  levels <- as.double(if (variable$type == "logical") as.logical(levels) else levels)
  slack <- ifelse(variable$type == "number" & is.finite(levels), 1e-14 * abs(levels), 0)
  ends <- lapply(list(levels - slack, levels + slack), sql_number, engine = engine)
  paste0("(", paste(variable$sql, "BETWEEN", ends[[1L]], "AND", ends[[2L]], collapse = " OR "), ")")
}

#' @inheritParams read_database_variable
#' @noRd
cut_variable <- function(code, scope) {
  call <- split_call(code, cut.default, scope)
  options <- call$options
  if (length(options[["breaks"]]) < 2L) stop_term(scope, "{.fn cut} needs its breaks written out.")
  node <- translate(call$x, scope)
  given <- constant_node(decode_numbers(options[["breaks"]]), scope)
  is_instant <- given$type %in% c("date", "time")
  if (given$type != "number" && !(is_instant && identical(node$unit, given$unit))) {
    stop_term(scope, "Its breaks must be numbers, or else dates for dates and times for times.")
  }
  breaks <- sort(as.double(given$value))
  in_r <- function(x) {
    if (is_instant) attributes(x) <- attributes(node$empty %||% given$empty)
    constant_value(as.call(c(cut, list(x), options)), scope)
  }
  # Each interval is stood for by a point within it, which R then labels.
  finite <- pmin(pmax(breaks, -1e300), 1e300)
  points <- finite[-1L] / 2 + finite[-length(finite)] / 2
  is_right <- as.logical(options[["right"]] %||% !is_instant)
  x <- node_as(node, "number", scope)
  edges <- sql_number(scope$engine, breaks)
  above <- rep(if (is_right) ">" else ">=", length(points))
  below <- rep(if (is_right) "<=" else "<", length(points))
  if (as.logical(options[["include.lowest"]] %||% FALSE)) {
    if (is_right) above[[1L]] <- ">=" else below[[length(below)]] <- "<="
  }
  cases <- paste("WHEN", x, above, edges[-length(edges)], "AND", x, below, edges[-1L])
  sql <- paste("CASE", paste(cases, "THEN", sql_number(scope$engine, points), collapse = " "), "END")
  if (!is.factor(in_r(points))) stop_term(scope, "{.code labels = FALSE} has no translation.")
  list(sql = sql, type = "category", as_r = in_r)
}

#' @param fun The function called.
#' @inheritParams read_database_variable
#' @return A list: the code of its argument `x`, and the values of its other `options`.
#' @noRd
split_call <- function(code, fun, scope) {
  matched <- tryCatch(match.call(fun, code), error = function(error) stop_term(scope, "{conditionMessage(error)}"))
  arguments <- as.list(matched)[-1L]
  options <- arguments[names(arguments) != "x"]
  if (any(vapply(options, uses_columns, NA, scope))) stop_term(scope, "Only its first argument may use the table.")
  list(x = arguments[["x"]], options = lapply(options, constant_value, scope))
}

#' @param variable A variable.
#' @param missing A number: the rows of the table in which it is missing.
#' @return A string of SQL.
#' @noRd
cheapest_sql <- function(variable, missing) if (missing == 0) variable$bare %||% variable$sql else variable$sql

#' @param variable A variable.
#' @noRd
is_categorical <- function(variable) variable$type %in% c("text", "category")

#' What tells a cluster from the others. Long identifiers would merge as doubles.
#' @param name A string: a column.
#' @inheritParams read_database_variable
#' @noRd
cluster_variable <- function(name, scope) {
  node <- scope$columns[[name]]
  sql <- if (node$type == "text") sql_trim(scope$engine, node$sql) else node$stored
  list(name = name, sql = sprintf("CASE WHEN %s IS NOT NULL THEN %s END", node$sql, sql), type = "identifier")
}
