# The functions whose plain SQL would not mean what they mean in R. dbplyr translates the rest.
#
# A rule is a function of a scope and its arguments' nodes, which gives a node. Where R gives an infinite or undefined
# value, so does the rule: left alone, PostgreSQL would stop, and Spark would give NULL and so drop the row unseen.

#' A rule from a template in which `%1$s` and `%2$s` are the arguments, and `#Inf` and `#NaN` those numbers
#' @param template A string.
#' @param takes,gives Strings: the types of the arguments and of the result.
#' @noRd
template_rule <- function(template, takes = "number", gives = takes) {
  fill <- function(scope, ...) {
    for (word in c("Inf", "NaN")) {
      template <- gsub(paste0("#", word), sql_number(scope$engine, as.double(word)), template, fixed = TRUE)
    }
    new_node(do.call(sprintf, c(template, lapply(list(...), node_as, takes, scope))), gives)
  }
  is_binary <- grepl("%2$s", template, fixed = TRUE)
  if (is_binary) function(scope, x, y) fill(scope, x, y) else function(scope, x) fill(scope, x)
}

#' Translate code in which some names stand for nodes
#' @param code A call.
#' @param scope A scope.
#' @param ... Named nodes.
#' @noRd
rewrite <- function(code, scope, ...) {
  scope[c("columns", "env")] <- list(list(...), baseenv())
  translate(code, scope)
}

#' @param operator `"+"` or `"-"`.
#' @noRd
sum_rule <- function(operator) {
  function(scope, x, y = NULL) {
    if (identical(c(x$type, y$type), c("time", "time"))) {
      stop_term(scope, "R picks the unit of a time difference from the data. Use {.fn as.numeric} on each time.")
    }
    operands <- vapply(c(list(x), if (!is.null(y)) list(y)), node_as, "", "number", scope)
    new_node(paste0("(", paste(c(if (is.null(y)) "0", operands), collapse = paste0(" ", operator, " ")), ")"))
  }
}

#' The type in which some nodes can be compared or mixed
#' @param ... Nodes.
#' @noRd
common_type <- function(...) {
  types <- vapply(Filter(function(node) !identical(node$sql, "NULL"), list(...)), `[[`, "", "type")
  if ("text" %in% types) "text" else if (all(types == "logical")) "logical" else "number"
}

#' @param operator A string of SQL.
#' @noRd
comparison_rule <- function(operator) {
  function(scope, x, y) {
    if (x$type == "date" && is.character(y$value)) y <- translate(as.call(list(as.Date, y$value)), scope)
    type <- common_type(x, y)
    if (type == "text" && !operator %in% c("=", "<>")) stop_term(scope, "The order of text depends on the collation.")
    operands <- c(node_as(x, type, scope), node_as(y, type, scope))
    if (type == "number") operands <- sql_nan_as_null(scope$engine, operands)
    new_node(sprintf("(%s %s %s)", operands[[1L]], operator, operands[[2L]]), "logical")
  }
}

#' Unlike IN, `%in%` is never missing
#' @param scope A scope.
#' @param x,table Nodes.
#' @noRd
in_rule <- function(scope, x, table) {
  values <- table$value %||% stop_term(scope, "The right side of {.code %in%} must be values from R.")
  type <- if (common_type(x, table) == "text") "text" else "number"
  if (type == "text") values <- as.character(values)
  sql <- node_as(x, type, scope)
  found <- sql_in(scope$engine, sql, values[!is.na(values)])
  new_node(sprintf("(CASE WHEN %s IS NULL THEN %s ELSE %s END)", sql, anyNA(values), found), "logical")
}

#' @inheritParams in_rule
#' @param test,yes,no Nodes.
#' @noRd
ifelse_rule <- function(scope, test, yes, no) {
  type <- common_type(yes, no)
  branches <- c(node_as(yes, type, scope), node_as(no, type, scope))
  template <- "(CASE WHEN %1$s THEN %2$s WHEN NOT %1$s THEN %3$s END)"
  new_node(sprintf(template, node_as(test, "logical", scope), branches[[1L]], branches[[2L]]), type)
}

#' @inheritParams in_rule
#' @param base A node, or `NULL`.
#' @noRd
log_rule <- function(scope, x, base = NULL) {
  if (!is.null(base)) {
    return(rewrite(quote(log(x) / log(base)), scope, x = x, base = base))
  }
  template_rule("(CASE WHEN %1$s > 0 THEN LN(%1$s) WHEN %1$s = 0 THEN -#Inf WHEN %1$s < 0 THEN #NaN END)")(scope, x)
}

#' @inheritParams in_rule
#' @noRd
as_number_rule <- function(scope, x) {
  if (is.factor(x$empty)) stop_term(scope, "R would give the codes of its levels.")
  new_node(if (x$type == "text") sql_double(scope$engine, x$sql) else node_as(x, "number", scope))
}

#' A rule that is other R code in `x` and `y`
#' @param code A call.
#' @noRd
alias_rule <- function(code) {
  if ("y" %in% all.vars(code)) {
    function(scope, x, y) rewrite(code, scope, x = x, y = y)
  } else {
    function(scope, x) rewrite(code, scope, x = x)
  }
}

#' Spark's FLOOR() gives an integer, which has no room for a large or infinite value
#' @inheritParams in_rule
#' @noRd
floor_rule <- function(scope, x) {
  whole <- sql_double(scope$engine, "FLOOR(%1$s)")
  template_rule(paste("(CASE WHEN ABS(%1$s) < 1e18 THEN", whole, "ELSE %1$s END)"))(scope, x)
}

sql_rules <- list(
  `(` = function(scope, x) x,
  I = function(scope, x) x,
  offset = function(scope, x) x,
  `+` = sum_rule("+"),
  `-` = sum_rule("-"),
  `*` = template_rule("(%1$s * %2$s)"),
  `/` = template_rule("(CASE WHEN %2$s = 0 THEN %1$s * #Inf ELSE %1$s / %2$s END)"),
  `^` = template_rule("POWER(%1$s, %2$s)"),
  `%/%` = alias_rule(quote(floor(x / y))),
  `%%` = alias_rule(quote(x - y * floor(x / y))),
  `==` = comparison_rule("="),
  `!=` = comparison_rule("<>"),
  `<` = comparison_rule("<"),
  `<=` = comparison_rule("<="),
  `>` = comparison_rule(">"),
  `>=` = comparison_rule(">="),
  `&` = template_rule("(%1$s AND %2$s)", "logical"),
  `|` = template_rule("(%1$s OR %2$s)", "logical"),
  `!` = template_rule("(NOT %1$s)", "logical"),
  `%in%` = in_rule,
  ifelse = ifelse_rule,
  is.na = function(scope, x) {
    sql <- if (x$type == "number") sql_nan_as_null(scope$engine, x$sql) else x$sql
    new_node(sprintf("(%s IS NULL)", sql), "logical")
  },
  abs = template_rule("ABS(%1$s)"),
  sign = alias_rule(quote((x > 0) - (x < 0))),
  sqrt = template_rule("(CASE WHEN %1$s < 0 THEN #NaN ELSE SQRT(%1$s) END)"),
  exp = template_rule("(CASE WHEN %1$s < -745 THEN 0 WHEN %1$s > 709.78 THEN %1$s * #Inf ELSE EXP(%1$s) END)"),
  log = log_rule,
  log2 = alias_rule(quote(log(x, 2))),
  log10 = alias_rule(quote(log(x, 10))),
  log1p = alias_rule(quote(ifelse(abs(x) < 1e-5, x * (1 - x * (1 / 2 - x * (1 / 3))), log(1 + x)))),
  # LEAST() and GREATEST() skip NULL, a cast to an integer rounds, and ROUND() may take halves away from zero.
  pmin = alias_rule(quote(ifelse(x < y, as.double(x), y))),
  pmax = alias_rule(quote(ifelse(x > y, as.double(x), y))),
  floor = floor_rule,
  ceiling = alias_rule(quote(-floor(-x))),
  trunc = alias_rule(quote(sign(x) * floor(abs(x)))),
  round = alias_rule(quote(ifelse(x - floor(x) == 0.5, 2 * floor(x / 2 + 0.5), floor(x + 0.5)))),
  as.integer = alias_rule(quote(trunc(as.double(x)))),
  as.numeric = as_number_rule,
  as.double = as_number_rule,
  as.character = function(scope, x) {
    if (x$type != "text") stop_term(scope, "Each engine writes numbers as text in its own way.")
    x[c("sql", "type")]
  },
  as.logical = template_rule("%1$s", "logical")
)
