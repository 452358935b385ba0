#' The figures of a simulation study
#'
#' `print()` lays a run out as the paper's tables are, and `tidy()` gives every figure with its Monte Carlo error.
#'
#' @param x A result of [study_run()].
#' @param ... Ignored by `tidy()`, and must be empty for `print()`.
#' @param replicates A flag: `TRUE` gives each replicate's estimate in place of the summary.
#' @param scenarios A data frame of some of the scenarios' columns, as from [study_design()]: only the scenarios that
#'   match one of its rows are shown. `NULL` stands for all.
#' @param tables A number: the most tables to print. There is one for each design, prevalence, size and effect.
#' @return `print()` returns `x`, invisibly. `tidy()` returns a data frame with a row for each weight in each scenario:
#'   * the columns of [study_published], with your own scenarios' columns if you gave any;
#'   * `bias`, on the outcome's scale. `bias_pct` is `NA` where the estimand is 0;
#'   * each figure's Monte Carlo error, under its name followed by `_mcse`;
#'   * `replicates`, the number that the figures rest on, and `failed`, the number of the others.
#'
#'   With `replicates = TRUE` it has a row for each `replicate` of those, with its `estimate`, `std.error` and the cause
#'   of any `failure`.
#' @examples
#' set.seed(1)
#' run <- study_run(study_design("omission", "medium", 500, "homogeneous"), replicates = 50)
#' print(run, scenarios = data.frame(overlap = "poor"))
#' head(tidy(run))
#' head(tidy(run, replicates = TRUE))
#' @export
tidy.equipoise_study <- function(x, ..., replicates = FALSE) {
  table <- check_simulation(x)$table
  keys <- table[c(names(x$study$scenarios), "method", "truth")]
  if (check_flag(replicates, "replicates")) {
    return(tidy_replicates(x, keys))
  }
  percent <- percent_of_truth(table)
  scaled <- function(suffix, percent) {
    figures <- table[paste0(c("bias", "rmse", "sd", "se", "coverage"), suffix)]
    stats::setNames(Map(`*`, figures, list(percent, 100, 100, 100, 1)), paste0(names(study_figures), suffix))
  }
  list2DF(c(
    keys, scaled("", percent), table["bias"], scaled("_mcse", abs(percent)),
    table[c("bias_mcse", "truth_mcse", "replicates", "failed")]
  ))
}

#' @param table A data frame of figures.
#' @return A numeric vector: what turns an error into a percentage of the estimand. `NA` if that might be 0.
#' @noRd
percent_of_truth <- function(table) ifelse(abs(table$truth) > 4 * table$truth_mcse, 100 / table$truth, NA_real_)

#' @param run A run.
#' @param keys A data frame: the columns that identify the rows of its table.
#' @noRd
tidy_replicates <- function(run, keys) {
  if (is.null(run$trials)) {
    stop_equipoise("argument", c("This run has not kept its replicates.", i = "Run it with {.code keep = TRUE}."))
  }
  order <- order(rep(unlist(run$study$groups), each = length(run$weight)))
  values <- function(name) c(t(do.call(rbind, lapply(run$trials, `[[`, name))[order, , drop = FALSE]))
  list2DF(c(lapply(keys, rep, each = run$replicates), list(
    replicate = rep(seq_len(run$replicates), nrow(keys)), estimate = values("estimate"),
    std.error = values("std_error"), failure = unname(trial_failure_reasons[values("failure")])
  )))
}

#' @param run A run.
#' @param scenarios Anything: the user's argument.
#' @param table A data frame with the scenarios' columns.
#' @return The rows of `table` that were asked for, with two factors added. Each `.block` makes one table or figure, in
#'   which each `.setting` is a section or a column of panels.
#' @noRd
arrange_scenarios <- function(run, scenarios, table) {
  columns <- names(run$study$scenarios)
  if (!is.null(scenarios)) {
    if (!is.data.frame(scenarios) || !all(names(scenarios) %in% columns)) {
      stop_argument(scenarios, "scenarios", paste("a data frame with some of the columns", toString(columns)))
    }
    table <- table[row_keys(table[names(scenarios)]) %in% row_keys(scenarios), ]
    if (nrow(table) == 0L) stop_equipoise("scenarios", "This run has none of those {.arg scenarios}.")
  }
  if (is_paper_run(run)) {
    block <- paste0(
      "Variable ", table$design, ", ", table$prevalence, " prevalence, n = ", big_number(table$n), ", ",
      table$effect, " effect"
    )
    setting <- paste(table$overlap, "overlap")
  } else {
    block <- rep("Your own data", nrow(table))
    parts <- lapply(setdiff(columns, "model"), function(name) paste(name, "=", table[[name]]))
    setting <- if (length(parts)) do.call(paste, c(parts, sep = ", ")) else rep("", nrow(table))
  }
  table[c(".block", ".setting")] <- lapply(list(block, setting), in_order)
  table
}

#' @rdname tidy.equipoise_study
#' @export
print.equipoise_study <- function(x, ..., scenarios = NULL, tables = 2) {
  check_dots_unused(...)
  if (!identical(tables, Inf)) check_count(tables, "tables")
  table <- arrange_scenarios(x, scenarios, tidy(x))
  is_relative <- !anyNA(table$bias_pct[!is.na(table$bias)])
  if (!is_relative) table[c("bias_pct", "bias_pct_mcse")] <- 100 * table[c("bias", "bias_mcse")]
  blocks <- split(table, table$.block)
  shown <- blocks[seq_len(min(tables, length(blocks)))]
  writeLines(c(
    cli::pluralize("Simulation study: {nrow(x$study$scenarios)} scenario{?s} of {big_number(x$replicates)} replicates"),
    unlist(Map(function(block, title) c("", title, block_lines(block)), shown, names(shown))), "",
    wrap_text(c(
      if (length(shown) < length(blocks)) {
        paste("Tables not shown:", length(blocks) - length(shown), "more. Choose with `scenarios` or `tables`.")
      },
      study_legend(x, do.call(rbind, shown), is_relative), failures_text(x)
    ))
  ))
  invisible(x)
}

#' @param run A run.
#' @param table A data frame: the rows shown.
#' @param is_relative A flag: whether bias is in percent.
#' @noRd
study_legend <- function(run, table, is_relative) {
  paste0(
    if (is_relative) "Bias is in % of the true value. " else "Bias, ", "RMSE, SD and mean SE (", run$variance,
    ") are times 100. CP is the coverage of ", number_text(100 * run$level), "% intervals. ",
    errors_text(table, study_figures)
  )
}

#' @param block A data frame: one block's rows of `arrange_scenarios()`.
#' @return A character vector: the lines of its table.
#' @noRd
block_lines <- function(block) {
  keys <- function(table) row_keys(table[c(".setting", "method")])
  rows <- block[!duplicated(keys(block)), ]
  rows <- rows[order(rows$.setting), ]
  stub <- paste("", format(c("", "", rows$method)), align_right(c("", "True", fixed_cells(rows$truth, 2L))))
  panels <- lapply(split(block, in_order(block$model)), function(model) {
    cells <- stats::setNames(lapply(model[names(study_figures)], fixed_cells, 2L), study_figures)
    if (any(model$failed > 0L)) cells$Failed <- model$failed
    order <- match(keys(rows), keys(model))
    titled_panel(model$model[[1L]], lapply(cells, function(column) replace(column[order], is.na(order), "")))
  })
  side_by_side(stub, panels, rows$.setting)
}
