# Measured covariates as a yardstick for a hidden one: the same rows, analysed without them.

#' @param benchmark Anything: the user's argument.
#' @param fit A result.
#' @param models A list of the models whose covariates can be left out.
#' @return A named list with a character vector of variables or terms for each benchmark.
#' @noRd
as_benchmarks <- function(benchmark, fit, models = list(input_of(fit)$score_model)) {
  if (is.null(benchmark) || isFALSE(benchmark)) {
    return(list())
  }
  if (!score_definition(fit$spec$score)$is_fitted) {
    stop_equipoise("combination", c(
      "Given scores can't be fitted again without a covariate.",
      i = "Leave out {.arg benchmark}, or fit the score in {.fn psweight}."
    ))
  }
  variables <- unique(unlist(lapply(models, function(model) unlist(term_variables(model)))))
  groups <- if (isTRUE(benchmark)) variables else if (is.list(benchmark)) benchmark else benchmark_names(benchmark)
  groups <- lapply(groups, benchmark_names)
  unknown <- setdiff(unlist(groups), c(variables, unlist(lapply(models, `[[`, "labels"))))
  if (length(unknown) || length(groups) == 0L) {
    stop_equipoise("argument", c(
      if (length(unknown)) "{.arg benchmark} names {.var {unknown}}, which {?is/are} not among the covariates.",
      if (length(unknown) == 0L) "{.arg benchmark} has no covariate to leave out.",
      i = if (length(variables)) "The covariates are {.var {variables}}."
    ))
  }
  own <- vapply(groups, paste, "", collapse = " + ")
  stats::setNames(groups, make.unique(ifelse(nzchar(rlang::names2(groups)), rlang::names2(groups), own)))
}

#' @inheritParams as_benchmarks
#' @noRd
benchmark_names <- function(benchmark) {
  names <- if (inherits(benchmark, "formula") && length(benchmark) == 2L) all.vars(benchmark) else benchmark
  if (!is.character(names) || length(names) == 0L || anyNA(names)) {
    stop_argument(benchmark, "benchmark", "TRUE, or covariates as in ~ age + sex, or a list of such groups")
  }
  names
}

#' @param model A model.
#' @return A list with the raw variables behind each of its terms.
#' @noRd
term_variables <- function(model) {
  lapply(seq_along(model$labels), function(term) {
    calls <- model$calls[model$coding[, term] > 0L]
    named <- unlist(lapply(calls, function(code) c(all.vars(code), deparse1(code))))
    variables <- intersect(named, model$variables)
    if (length(variables)) variables else model$labels[[term]]
  })
}

#' @param input A result of `read_input()`.
#' @param names A character vector of variables or terms.
#' @return The same input, with no term of the score or outcome model that has one of them.
#' @noRd
input_without <- function(input, names) {
  without <- function(model) {
    is_kept <- !model$labels %in% names & !vapply(term_variables(model), function(own) any(own %in% names), NA)
    # A factor that stood in for the intercept leaves one behind.
    if (any(model$coding[, !is_kept] == 2L)) attr(model$terms, "intercept") <- 1L
    model[c("labels", "coding")] <- list(model$labels[is_kept], model$coding[, is_kept, drop = FALSE])
    model
  }
  input$score_model <- without(input$score_model)
  if (!is.null(input$outcome[["model"]])) input$outcome$model <- without(input$outcome$model)
  input
}

#' How far leaving out each benchmark moves the odds of treatment, by the first weight's fit before any trimming
#' @param fit A result.
#' @param benchmarks A result of `as_benchmarks()`.
#' @return `NULL` if there are none. Otherwise a data frame, with the strongest first in each `subgroup`: the
#'   `covariate`, and the `median`, `q95` and `maximum` of the rows' factors. Imputations give geometric means.
#' @noRd
measure_yardstick <- function(fit, benchmarks) {
  if (length(benchmarks) == 0L) {
    return(NULL)
  }
  fit$spec$weight <- fit$spec$weight[1L]
  plan <- plan_of(replace(fit, "outcome", list(NULL)))
  by_sample <- lapply(samples_of(fit), function(sample) {
    do.call(rbind, lapply(benchmarks, function(names) {
      t(vapply(core_problems(input_without(sample$input, names), plan), function(problem) {
        moves <- log(take_rows(sample$scores, problem$rows) / run_core(problem, "none", FALSE)$scores)
        log_odds_summary(moves, problem[["multipliers"]] %||% problem$sampling_weights)
      }, double(3L)))
    }))
  })
  factors <- exp(unname(Reduce(`+`, by_sample)) / length(by_sample))
  grid <- index_grid(c(group = max(1L, length(fit$subgroups)), benchmark = length(benchmarks)))
  table <- list(
    covariate = names(benchmarks)[grid$benchmark], subgroup = (fit$subgroups %||% NA_character_)[grid$group],
    median = factors[, 1L], q95 = factors[, 2L], maximum = factors[, 3L]
  )
  new_frame(take_each(table, order(grid$group, -table$q95)))
}

#' @param moves A matrix: the change in the log of each row's probability of each arm.
#' @param weights A numeric vector, or `NULL`.
#' @return The median, 95th percentile and maximum of the rows' largest changes in the log odds of two arms.
#' @noRd
log_odds_summary <- function(moves, weights) {
  if (anyNA(moves)) {
    return(rep(NA_real_, 3L))
  }
  by_arm <- lapply(seq_len(ncol(moves)), function(arm) moves[, arm])
  sizes <- do.call(pmax, by_arm) - do.call(pmin, by_arm)
  rising <- order(sizes)
  totals <- cumsum(weights[rising] %||% rep(1, length(sizes)))
  sizes[rising[findInterval(c(0.5, 0.95, 1) * max(totals), totals, left.open = TRUE) + 1L]]
}
