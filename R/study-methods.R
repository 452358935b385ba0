#' The figures of a simulation study
#'
#' `print()` lays a run out as the paper's tables are, and `tidy()` gives every figure with its Monte Carlo error.
#' `as.data.frame()` is the same as `tidy()`. For a table to publish, see [summary()][summary.equipoise_study].
#'
#' @param x A result of [study_run()].
#' @param ... Must be empty for `print()`. The others ignore them.
#' @param replicates A flag: `TRUE` gives each replicate's estimate in place of the summary.
#' @param scenarios A data frame of some of the scenarios' columns, as from [study_design()]: only the scenarios that
#'   match one of its rows are shown. `NULL` stands for all.
#' @param tables A number: the most tables to print. There is one for each design, prevalence, size and effect.
#' @return `print()` returns `x`, invisibly. `tidy()` returns a data frame with a row for each method in each scenario:
#'   * the columns of [study_published], with your own scenarios' columns if you gave any;
#'   * `bias`, on the outcome's scale. `bias_pct` is `NA` where the estimand is 0;
#'   * each figure's Monte Carlo error, under its name followed by `_mcse`;
#'   * `replicates`, the number that the figures rest on, and `failed`, the number of the others;
#'   * `rejected`, the share of intervals that exclude no effect: the power or, where the estimand is 0, the size.
#'
#'   With `replicates = TRUE` it has a row for each `replicate` of those, with its `estimate`, `std.error`, the cause
#'   of any `failure`, and its interval, `conf.low` and `conf.high`. The figures of a ratio are those of its log.
#' @examples
#' set.seed(1)
#' run <- study_run(study_design("omission", "medium", 500, "homogeneous"), replicates = 50)
#' print(run, scenarios = data.frame(overlap = "poor"))
#' head(tidy(run))
#' head(tidy(run, replicates = TRUE))
#' @export
tidy.equipoise_study <- function(x, ..., replicates = FALSE) {
  x <- check_simulation(x)
  table <- x$table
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
    table[c("bias_mcse", "truth_mcse", "replicates", "failed", "rejected", "rejected_mcse")]
  ))
}

#' @rdname tidy.equipoise_study
#' @export
as.data.frame.equipoise_study <- function(x, ..., replicates = FALSE) tidy(x, replicates = replicates)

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
  values <- function(name) c(t(trial_values(run, name)))
  list2DF(c(lapply(keys, rep, each = run$replicates), list(
    replicate = rep(seq_len(run$replicates), nrow(keys)), estimate = values("estimate"),
    std.error = values("std_error"), failure = failure_words(values("failure")),
    conf.low = values("conf_low"), conf.high = values("conf_high")
  )))
}

#' @param run A run that has kept its replicates.
#' @param name A string: one of the matrices of its trials.
#' @return A matrix with a row for each row of its table, and a column for each replicate.
#' @noRd
trial_values <- function(run, name) {
  order <- order(rep(unlist(run$study$groups), each = length(run$weight)))
  do.call(rbind, lapply(run$trials, `[[`, name))[order, , drop = FALSE]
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
  run <- check_simulation(x)
  table <- arrange_scenarios(run, scenarios, tidy(run))
  table[c("bias_x100", "bias_x100_mcse")] <- 100 * table[c("bias", "bias_mcse")]
  headings <- paper_headings(run, table)
  blocks <- split(table, table$.block)
  shown <- blocks[seq_len(min(tables, length(blocks)))]
  writeLines(c(
    cli::pluralize("Simulation study: {nrow(x$study$scenarios)} scenario{?s} of {big_number(x$replicates)} replicates"),
    unlist(Map(function(block, title) c("", title, block_lines(block, headings)), shown, names(shown))), "",
    wrap_text(c(
      if (length(shown) < length(blocks)) {
        paste("Tables not shown:", length(blocks) - length(shown), "more. Choose with `scenarios` or `tables`.")
      },
      study_legend(run, do.call(rbind, shown), headings), failures_text(run), no_interval_text(run)
    ))
  ))
  invisible(x)
}

#' Bias is in percent wherever it can be. An estimand of 0 adds a column, and never changes the unit of another.
#' @param run A run.
#' @param table A data frame: rows of `tidy()`.
#' @return A character vector of headings, named by their figures.
#' @noRd
paper_headings <- function(run, table) {
  is_relative <- !is.na(table$bias_pct[!is.na(table$bias)])
  is_published <- is_paper_run(run) && !anyNA(vapply(run$analyses, published_label, ""))
  c(
    if (any(is_relative)) c(bias_pct = "Bias%"), if (!all(is_relative)) c(bias_x100 = "Bias"), study_figures[-1L],
    if (!is_published && !all(is.na(table$rejected))) c(rejected = "Reject")
  )
}

#' @inheritParams paper_headings
#' @param headings A result of `paper_headings()`.
#' @noRd
study_legend <- function(run, table, headings) {
  paste(c(
    if ("bias_pct" %in% names(headings)) "Bias% is in percent of the true value.",
    paste0(
      if ("bias_x100" %in% names(headings)) "Bias, ", "RMSE, SD and mean SE (", run$variance, ") are times 100. ",
      "CP is the coverage of ", number_text(100 * run$level), "% intervals",
      if ("rejected" %in% names(headings)) ", and Reject the share that exclude no effect", "."
    ),
    ratios_text(run$analyses), errors_text(table, headings)
  ), collapse = " ")
}

#' @param analyses A named list of analyses.
#' @return A string, or `NULL` if none is a ratio.
#' @noRd
ratios_text <- function(analyses) {
  effects <- Filter(length, lapply(analyses, analysis_effect))
  ratios <- names(effects)[vapply(effects, function(effect) is_ratio(effect$name), TRUE)]
  if (length(ratios)) paste0("The figures of ", toString(ratios), " are those of a log ratio.")
}

#' @param block A data frame: one block's rows of `arrange_scenarios()`.
#' @inheritParams study_legend
#' @return A character vector: the lines of its table.
#' @noRd
block_lines <- function(block, headings) {
  keys <- function(table) row_keys(table[c(".setting", "method")])
  rows <- block[!duplicated(keys(block)), ]
  rows <- rows[order(rows$.setting), ]
  stub <- paste("", format(c("", "", rows$method)), align_right(c("", "True", fixed_cells(rows$truth, 2L))))
  panels <- lapply(split(block, in_order(block$model)), function(model) {
    cells <- stats::setNames(lapply(model[names(headings)], fixed_cells, 2L), headings)
    if (any(model$failed > 0L)) cells$Failed <- model$failed
    order <- match(keys(rows), keys(model))
    titled_panel(model$model[[1L]], lapply(cells, function(column) replace(column[order], is.na(order), "")))
  })
  side_by_side(stub, panels, rows$.setting)
}
