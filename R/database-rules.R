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
    nodes <- c(list(x), if (!is.null(y)) list(y))
    instants <- Filter(function(node) node$type %in% c("date", "time"), nodes)
    if (length(instants) == 2L && x$type == "time") {
      stop_term(scope, "R picks the unit of a time difference from the data. Use {.fn as.numeric} on each time.")
    }
    operands <- vapply(nodes, node_as, "", "number", scope)
    sql <- paste0("(", paste(c(if (is.null(y)) "0", operands), collapse = paste0(" ", operator, " ")), ")")
    if (length(instants) == 1L) new_node(sql, instants[[1L]]$type, empty = instants[[1L]]$empty) else new_node(sql)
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
    x <- comparable_node(x, y, scope)
    y <- comparable_node(y, x, scope)
    common_unit(list(x, y), scope)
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
  common_unit(list(x, table), scope)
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
  if (is.factor(yes$empty) || is.factor(no$empty)) stop_term(scope, "R would give the codes of its levels.")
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
    ratio <- rewrite(quote(log(x) / log(base)), scope, x = x, base = base)
    if (!isTRUE(base$value %in% c(2, 10))) {
      return(ratio)
    }
    # In these two bases R is exact at whole powers, where the ratio may fall just short.
    whole <- sql_double(scope$engine, sprintf("FLOOR(%s + 0.5)", ratio$sql))
    template <- paste(
      "(CASE WHEN NOT (%1$s BETWEEN 1e-300 AND 1e300) THEN %2$s",
      "WHEN POWER(%4$s, %3$s) = %1$s THEN %3$s ELSE %2$s END)"
    )
    return(new_node(sprintf(template, node_as(x, "number", scope), ratio$sql, whole, base$sql)))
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

#' R divides in extended precision where the processor has it, and `1 %/% 0.1` is then 9. Only a divisor with few
#' binary digits gives the same everywhere.
#' @inheritParams alias_rule
#' @noRd
division_rule <- function(code) {
  function(scope, x, y) {
    if (!is_whole_node(y) && !isTRUE(all(as.double(y$value %||% NA) %% 2^-10 == 0))) {
      stop_term(
        scope, "With a divisor that may be a fraction such as 0.1, R rounds in a way that SQL can't.",
        remedy = "Write {.code floor(x / y)} for {.code x %/% y}, and {.code x - y * floor(x / y)} for {.code x %% y}."
      )
    }
    rewrite(code, scope, x = x, y = y)
  }
}

#' @param node A node.
#' @noRd
is_whole_node <- function(node) is.integer(node$empty) || inherits(node$empty, "integer64")

#' Beyond ASCII each engine changes case in its own way, so it is given R's table of letters
#' @param convert `tolower` or `toupper`.
#' @param name A string: the SQL function.
#' @noRd
case_rule <- function(convert, name) {
  function(scope, x) {
    points <- c(1:0xd7ff, 0xe000:0xfffd, 0x10000:0x1e943)
    converted <- utf8ToInt(convert(intToUtf8(points)))
    changed <- converted != points
    letters <- sql_literal(scope$engine, c(intToUtf8(points[changed]), intToUtf8(converted[changed])))
    template <- "(CASE WHEN %2$s = LENGTH(%1$s) THEN %3$s(%1$s) ELSE TRANSLATE(%1$s, %4$s) END)"
    text <- node_as(x, "text", scope)
    new_node(sprintf(template, text, sprintf(scope$engine$bytes, text), name, toString(letters)), "text")
  }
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
  `%/%` = division_rule(quote(floor(x / y))),
  `%%` = division_rule(quote(x - y * floor(x / y))),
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
  round = alias_rule(quote(ifelse(x - floor(x) == 0.5, 2 * floor(x / 2 + 0.5), floor(x) + (x - floor(x) > 0.5)))),
  as.integer = alias_rule(quote(ifelse(abs(as.double(x)) < 2^31, trunc(as.double(x)), NA))),
  as.numeric = as_number_rule,
  as.double = as_number_rule,
  as.character = function(scope, x) {
    if (x$type != "text") stop_term(scope, "Each engine writes numbers as text in its own way.")
    x[c("sql", "type")]
  },
  as.logical = template_rule("%1$s", "logical"),
  tolower = case_rule(tolower, "LOWER"),
  toupper = case_rule(toupper, "UPPER")
)
