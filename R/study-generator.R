# The user's own data-generating function, and the score models to fit to its data.

generated_columns <- c("z", "y", "true_score", "true_effect")
reserved_columns <- c(generated_columns, "true_baseline", "true_variance", "true_variance_0", "true_variance_1")

#' @param formula Anything: the user's argument.
#' @return A named list of formulas, each with `z` on its left.
#' @noRd
as_study_formulas <- function(formula) {
  lapply(as_formula_list(formula, "formula"), function(one) {
    if (length(one) == 3L && !identical(one[[2L]], quote(z))) {
      stop_equipoise("formula", "The left side of {.code {deparse1(one)}} must be the treatment, {.var z}.")
    }
    check_no_offset(one)
    check_one_role("z", "the treatment", all.vars(one[[length(one)]]), "a covariate")
    check_one_role("y", "the outcome", all.vars(one[[length(one)]]), "a covariate")
    slim_formula(rlang::new_formula(quote(z), one[[length(one)]], environment(one)), list(z = NULL))
  })
}

#' @param formulas Anything: the user's argument.
#' @param argument A string: its name.
#' @return A list of formulas, named by their labels or else by their right sides.
#' @noRd
as_formula_list <- function(formulas, argument) {
  listed <- if (inherits(formulas, "formula")) list(formulas) else formulas
  if (!is.list(listed) || length(listed) == 0L || !all(vapply(listed, inherits, TRUE, "formula"))) {
    stop_argument(formulas, argument, "a formula or a list of formulas")
  }
  labels <- rlang::names2(listed)
  labels[!nzchar(labels)] <- vapply(listed[!nzchar(labels)], function(one) deparse1(one[[length(one)]]), "")
  if (anyDuplicated(labels)) {
    stop_equipoise("argument", "{.arg {argument}} has {.val {labels[[anyDuplicated(labels)]]}} twice.")
  }
  stats::setNames(listed, labels)
}

#' @param scenarios A data frame with at least one row.
#' @param generate Anything: the user's argument.
#' @param models A character vector: the formulas' labels.
#' @return The scenarios, crossed with the models unless they name theirs.
#' @noRd
check_own_scenarios <- function(scenarios, generate, models) {
  if (!is.function(generate)) stop_argument(generate, "generate", "a function or NULL")
  is_plain <- vapply(scenarios, function(column) is.atomic(column) && is.null(dim(column)), TRUE)
  refused <- names(scenarios)[!is_plain | names(scenarios) %in% study_result_columns | duplicated(names(scenarios))]
  if (length(refused)) {
    stop_equipoise("scenarios", c(
      "The scenarios can't have the column{?s} {.var {refused}}.",
      i = "Each must be a plain vector, with a name of its own that no column of the results has."
    ))
  }
  arguments <- names(formals(generate))
  unknown <- setdiff(names(scenarios), c("model", arguments))
  if (length(unknown) && !"..." %in% arguments) {
    stop_equipoise("scenarios", c(
      "{.arg generate} has no argument{?s} {.arg {unknown}}.",
      i = "It is called with each column of the scenarios but {.var model}, by name."
    ))
  }
  columns <- lapply(scenarios, function(column) if (is.factor(column)) as.character(column) else column)
  if (is.null(columns[["model"]])) {
    columns <- c(lapply(columns, rep, each = length(models)), list(model = rep(models, nrow(scenarios))))
  }
  for (model in unique(columns$model)) check_choice(model, "model", models)
  list2DF(columns)
}

#' @param scenarios A data frame of checked scenarios that differ only in their model.
#' @param generate A function.
#' @param formulas A result of `as_study_formulas()`.
#' @return A source: see R/study-tasks.R.
#' @noRd
own_source <- function(scenarios, generate, formulas) {
  arguments <- lapply(scenarios[names(scenarios) != "model"], `[`, 1L)
  list(kind = "own", generate = generate, arguments = arguments, models = formulas[scenarios$model])
}

#' Evaluate some code under a seed of its own, whatever the session's generator, and leave the session's as it was
#' @param seed An integer.
#' @param code An expression.
#' @noRd
with_own_seed <- function(seed, code) {
  if (!exists(".Random.seed", globalenv(), inherits = FALSE)) stats::runif(1L)
  saved <- get(".Random.seed", globalenv())
  on.exit(assign(".Random.seed", saved, globalenv()))
  set.seed(seed, kind = "Mersenne-Twister", normal.kind = "Inversion", sample.kind = "Rejection")
  code
}

#' @param source A seeded source.
#' @param count An integer.
#' @return An integer vector: distinct seeds for its first replicates.
#' @noRd
replicate_seeds <- function(source, count) with_own_seed(source$seed[[2L]], sample.int(.Machine$integer.max, count))

#' @inheritParams replicate_seeds
#' @param seed An integer.
#' @return A checked data frame.
#' @noRd
generate_frame <- function(source, seed) {
  frame <- withCallingHandlers(with_own_seed(seed, do.call(source$generate, source$arguments)), error = function(e) {
    stop_equipoise("generate", "The function {.arg generate} failed.", parent = e)
  })
  if (!is.data.frame(frame) || nrow(frame) == 0L || !all(generated_columns %in% names(frame))) {
    stop_equipoise("generate", c(
      "{.arg generate} must return a data frame with rows, and with the columns {.var {generated_columns}}.",
      x = if (is.data.frame(frame)) {
        "It has {nrow(frame)} row{?s} and the columns {.var {names(frame)}}."
      } else {
        "It returned {.obj_type_friendly {frame}}."
      }
    ))
  }
  check_generated(frame, "z", "0 or 1", function(x) x == 0 | x == 1)
  is_outcome <- function(y) is.finite(y) | (is.na(y) & isTRUE(source$has_gaps))
  check_generated(frame, "y", "finite numbers", is_outcome)
  check_generated(frame, "true_score", "probabilities", function(x) x >= 0 & x <= 1)
  check_generated(frame, "true_effect", "finite numbers", is.finite)
  if ("true_baseline" %in% names(frame)) check_generated(frame, "true_baseline", "finite numbers", is.finite)
  check_variance_columns(frame)
  frame
}

#' @param frame A data frame.
#' @param name,expected Strings: a column, and what it must hold.
#' @param valid A function of a numeric vector that returns a logical one.
#' @noRd
check_generated <- function(frame, name, expected, valid) {
  values <- frame[[name]]
  if (!(is.numeric(values) || is.logical(values)) || length(values) != nrow(frame) || !isTRUE(all(valid(values)))) {
    stop_equipoise("generate", "The column {.var {name}} from {.arg generate} must hold {expected}, with none missing.")
  }
}

#' @param frame A result of `generate_frame()`.
#' @param formulas A result of `as_study_formulas()`.
#' @return A list: all their `columns` as one matrix, and the `models` as selections of them.
#' @noRd
generated_models <- function(frame, formulas) {
  table <- as_table(frame)
  models <- lapply(formulas, function(formula) model_columns(complete_model(expand_generated(formula, table), table)))
  widths <- vapply(models, function(model) length(model$values), 0L)
  values <- lapply(models, function(model) lapply(seq_along(model$values), block_column, block = model))
  list(
    columns = matrix(as.double(unlist(values, use.names = FALSE)), table$n),
    models = Map(function(model, width, last) new_selection(last - width + seq_len(width), model$intercept),
                 models, widths, cumsum(widths))
  )
}

#' @param formula A formula.
#' @noRd
check_no_offset <- function(formula) {
  if (!is.null(attr(stats::terms(formula, allowDotAsName = TRUE), "offset"))) {
    stop_equipoise("combination", "The models of a simulation can't have an offset.")
  }
}

#' @param formula A formula, in which `.` stands for the covariates.
#' @param table A table of generated data.
#' @param treatment A string: its column.
#' @noRd
expand_generated <- function(formula, table, treatment = "z") {
  reserved <- c(setdiff(reserved_columns, if (treatment != "z") c("z", "y")), treatment, all.vars(formula[[2L]]))
  suppressMessages(expand_dot(formula, table, reserved))
}

#' @param formula A two-sided formula without a dot.
#' @param table A table.
#' @param rows An integer vector, or `NULL` for all rows.
#' @return A model that has no gaps in those rows.
#' @noRd
complete_model <- function(formula, table, rows = NULL) {
  model <- start_model(formula, table)
  complete <- complete_rows(model$frame, table$n)$rows
  if (!is.null(complete) && !all((rows %||% seq_len(table$n)) %in% complete)) {
    stop_equipoise("missing", c(
      "The covariates of {.code {deparse1(formula)}} are missing in some rows.",
      i = "A simulation compares its models on the same rows, so they must be complete."
    ))
  }
  finish_model(model, table, rows)
}
