# Variables of a formula that are computed, such as `log(age)`, `factor(race)` or `poly(age, 2)`.

#' @param code A call.
#' @param name A string: the call as text.
#' @inheritParams read_variables
#' @return A cleaned column. It has the attribute `"missing"` (rows by the variable at fault) if it has gaps, and
#'   `"predict_call"` if new data need another call.
#' @noRd
read_call <- function(code, name, table, env, clean) {
  inputs <- call_inputs(code, table, env)
  value <- quick_factor(code, inputs, env) %||% evaluate_call(code, name, inputs, table, env)
  column <- clean(check_length(value, name, table$n), name)
  if (!is.null(table$counts)) check_ignores_counts(value, code, name, inputs, table, env)
  predict_call <- freeze_call(stats::makepredictcall(value, code), inputs, env)
  if (!identical(predict_call, code)) attr(column, "predict_call") <- predict_call
  if (!is_sparse_matrix(column) && !cpp_all_finite(list(column))) {
    column <- trace_missing(column, name, per_row(inputs, table$n))
  }
  column
}

#' The variables of a call, with whatever stands for a missing value made `NA`
#' @inheritParams read_call
#' @noRd
call_inputs <- function(code, table, env) {
  used <- cpp_code_names(code)
  inputs <- lapply(used$variables, find_value, table, env)
  names(inputs) <- used$variables
  inputs <- inputs[!vapply(inputs, is.null, NA)]
  for (name in names(per_row(inputs, table$n))) inputs[[name]] <- tidy_input(inputs[[name]], name, used$functions)
  inputs
}

#' @param column An atomic vector or matrix.
#' @param name A string.
#' @param functions A character vector: those that the call uses.
#' @noRd
tidy_input <- function(column, name, functions) {
  if (inherits(column, "integer64")) {
    return(long_codes(column) %||% from_integer64(column))
  }
  column <- drop_user_missing(column)
  if (is.character(column) || is.factor(column)) {
    return(tidy_input_text(column, name, functions))
  }
  # factor() and its like would make a level of NaN.
  if (is.double(column) && anyNA(column) && !"is.nan" %in% functions) column[is.nan(unclass(column))] <- NA
  column
}

#' @param inputs A named list.
#' @param n An integer: the rows of the data.
#' @noRd
per_row <- function(inputs, n) {
  inputs[vapply(inputs, function(value) is.atomic(value) && NROW(value) == n, NA)]
}

#' `factor(x)` of bare numbers or text, without turning every row into a string. `NULL` for any other call.
#' @inheritParams read_call
#' @param inputs A named list: the call's variables.
#' @noRd
quick_factor <- function(code, inputs, env) {
  if (!rlang::is_call(code, c("factor", "as.factor"), n = 1L, ns = "") || !is.symbol(code[[2L]])) {
    return(NULL)
  }
  maker <- as.character(code[[1L]])
  column <- inputs[[as.character(code[[2L]])]]
  is_bare <- !is.object(column) && typeof(column) %in% c("double", "integer", "logical", "character")
  if (!is_bare || !is_standard(get0(maker, env, mode = "function"), maker)) {
    return(NULL)
  }
  first <- first_rows(column, as.character(code[[2L]]))
  values <- if (is.character(column)) valid_text(column[first]) else column[first]
  text <- as.character(values)
  if (is.double(values)) text[is_long_code(values)] <- number_text(values[is_long_code(values)])
  levels <- unique(text[order(values, method = "radix", na.last = NA)])
  new_factor(cpp_recode(column, first, match(text, levels)), levels)
}

#' Evaluate a call as `glm()` would, and failing that, on bare and complete values, which `poly()` insists on
#' @inheritParams read_call
#' @inheritParams quick_factor
#' @noRd
evaluate_call <- function(code, name, inputs, table, env) {
  attempt <- function(inputs) {
    tryCatch(error = identity, withCallingHandlers(eval(code, inputs, env), warning = function(warning) {
      warn_equipoise("term", "Computing {.code {name}} gave a warning: {conditionMessage(warning)}")
      tryInvokeRestart("muffleWarning")
    }))
  }
  value <- attempt(inputs)
  if (!inherits(value, "error")) {
    return(value)
  }
  columns <- lapply(per_row(inputs, table$n), function(x) if (inherits(x, "haven_labelled")) unclass(x) else x)
  rows <- which(!Reduce(`|`, lapply(columns, is_missing), logical(table$n)))
  inputs[names(columns)] <- lapply(columns, take_rows, rows)
  second <- attempt(inputs)
  if (inherits(second, "error") || NROW(second) != length(rows)) stop_call(code, name, inputs, table, value)
  spread <- take_rows(second, match(seq_len(table$n), rows))
  learnt <- attributes(second)[setdiff(names(attributes(second)), c("dim", "dimnames", "names"))]
  attributes(spread)[names(learnt)] <- learnt
  spread
}

#' @inheritParams evaluate_call
#' @param error The condition that the call raised.
#' @noRd
stop_call <- function(code, name, inputs, table, error) {
  # A name such as `time` or `weights` that the data lack finds a function instead.
  found <- names(Filter(Negate(is.function), inputs))
  absent <- setdiff(cpp_code_names(code)$variables, if (length(found)) names(inputs))
  if (length(absent)) stop_no_column(absent[[1L]], table)
  text <- names(Filter(function(x) is.character(x) || is.factor(x), inputs[names(inputs) %in% names(table$columns)]))
  stop_equipoise("term", c(
    "Can't compute {.code {name}}.",
    x = "{conditionMessage(error)}",
    i = if (length(text)) "{.var {text}} hold{?s/} text or categories, not numbers."
  ))
}

summary_functions <- c("mean", "median", "sd", "var", "min", "max", "range", "quantile", "IQR", "mad", "sum")

#' Put in a call what it learnt from the data, so that `age - mean(age)` means the same for new rows
#' @param code Any part of a call.
#' @inheritParams quick_factor
#' @noRd
freeze_call <- function(code, inputs, env) {
  if (!is.call(code) || !any(all.names(code) %in% c(summary_functions, "scale")) ||
        rlang::is_call(code, c("function", "with"))) {
    return(code)
  }
  if (rlang::is_call(code, c(summary_functions, "scale"))) {
    value <- tryCatch(suppressWarnings(eval(code, inputs, env)), error = function(error) code)
    return(if (rlang::is_call(code, "scale")) stats::makepredictcall(value, code) else value)
  }
  as.call(lapply(as.list(code), freeze_call, inputs, env))
}

#' Say which variables left a computed column with gaps
#' @param column A cleaned column.
#' @param name A string.
#' @param inputs A named list: the variables that it was computed from.
#' @noRd
trace_missing <- function(column, name, inputs) {
  gaps <- is_missing(column)
  causes <- lapply(inputs, function(input) which(gaps & is_missing(input)))
  gaps[unlist(causes)] <- FALSE
  # The NaN of log(-1) is a fault of the model, not a gap in the data: like log(0), it is refused if analysed.
  undefined <- is.nan(column) & gaps
  if (any(undefined)) column[undefined] <- Inf
  causes[[name]] <- which(gaps & is_missing(column))
  attr(column, "missing") <- causes
  column
}
