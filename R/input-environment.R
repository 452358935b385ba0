# What a result keeps of its call: the data, and as little of the formula's environment as will do.

#' @param data Anything.
#' @param name A string: the argument.
#' @return The data frame, safe from later changes in place.
#' @noRd
keep_data <- function(data, name = "data") {
  if (!is.data.frame(data)) stop_argument(data, name, "a data frame")
  if (!inherits(data, "data.table")) {
    return(data)
  }
  # data.table::copy() also renews the table's pointer to itself.
  if (requireNamespace("data.table", quietly = TRUE)) data.table::copy(data) else rlang::duplicate(data)
}

#' Give a formula an environment that holds only what it uses and the data lack
#' @param formula A formula. Anything else is returned as it is, for `read_input()` to judge.
#' @param data A data frame.
#' @noRd
slim_formula <- function(formula, data) {
  if (!inherits(formula, "formula")) {
    return(formula)
  }
  code <- unclass(formula)
  slim <- new.env(parent = globalenv(), size = 1L)
  # The usual formula is a sum of columns, which needs nothing kept.
  used <- all.names(code)
  variables <- all.vars(code, unique = FALSE)
  if (!identical(used[!used %in% formula_operators], variables) || !all(variables %in% names(data))) {
    capture_names(code, names(data), environment(formula) %||% globalenv(), new.env(), slim)
  }
  attributes(code) <- list(class = "formula", .Environment = slim)
  code
}

formula_operators <- c("~", "+", "-", "*", "/", ":", "^", "(", "%in%")

#' @param code A call or a symbol.
#' @param bound A character vector: variables that are supplied otherwise.
#' @param env The environment in which the code finds the rest.
#' @param state An environment that lists the `functions` already slimmed, so that recursion ends.
#' @param slim The environment to fill and return.
#' @noRd
capture_names <- function(code, bound, env, state, slim) {
  used <- cpp_code_names(code)
  for (name in used$functions[!used$functions %in% formula_operators]) {
    value <- get0(name, env, mode = "function")
    if (!is_standard(value, name)) slim[[name]] <- slim_function(value, state)
  }
  for (name in used$variables[!used$variables %in% c(bound, ".", "...")]) {
    value <- tryCatch(get0(name, env), error = function(error) NULL) # a missing argument has no value
    if (is_standard(value, name)) next
    # R tells a function from a variable of the same name by the frame, so they can't share one.
    if (!is.null(slim[[name]])) parent.env(slim) <- list2env(mget(name, slim), parent = parent.env(slim))
    slim[[name]] <- if (is.function(value)) slim_function(value, state) else value
  }
  slim
}

#' Whether every session finds this value under this name, or there is no value to keep
#' @param value Anything.
#' @param name A string.
#' @noRd
is_standard <- function(value, name) {
  is.null(value) || identical(value, baseenv()[[name]]) || identical(value, asNamespace("stats")[[name]])
}

#' A user's function with the values that it uses now, so that a result which holds it stands alone
#' @param fun A function, or `NULL`.
#' @noRd
freeze_function <- function(fun) if (!is.null(fun)) slim_function(fun, new.env())

#' A user's function without the frame that it was made in, which may hold anything
#' @param fun A function.
#' @inheritParams capture_names
#' @noRd
slim_function <- function(fun, state) {
  if (is.primitive(fun) || is.object(fun) || isNamespace(environment(fun))) {
    return(fun)
  }
  for (known in state$functions) {
    if (identical(known$original, fun)) {
      return(known$slim)
    }
  }
  slim <- utils::removeSource(fun)
  environment(slim) <- new.env(parent = topenv(environment(fun)), size = 1L)
  state$functions <- c(state$functions, list(list(original = fun, slim = slim)))
  capture_names(call("function", formals(fun), body(fun)), NULL, environment(fun), state, environment(slim))
  slim
}
