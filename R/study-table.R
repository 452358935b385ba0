#' A simulation's table, for a paper
#'
#' The main figures of a run or of a stress test, as a data frame that is ready for [knitr::kable()], gt, flextable or
#' [write.csv()]. [tidy()][tidy.equipoise_study] has them unrounded, with their Monte Carlo errors.
#'
#' @param object A result of [study_run()] or [ps_stress()].
#' @param ... Must be empty.
#' @inheritParams tidy.equipoise_study
#' @param style A string: `"long"`, or `"paper"` for the layout of Zhou, Matsouaka and Thomas (2020).
#' @param published A flag, for the style `"paper"`: whether each published figure follows ours, in brackets.
#' @return A data frame, which starts with those of the scenarios' columns that vary. Each column has one unit.
#'   * `"long"` has a row for each method in each scenario, and rounded numbers on the effect's own scale: `truth`,
#'     `bias`, `rmse`, `sd`, the mean `se`, `coverage`, `rejected` and, if any replicate did, `failed`.
#'   * `"paper"` has the score models side by side, and cells of text. `Bias%` is in percent of the true value. `RMSE`,
#'     `SD` and `SE` are times 100, as is `Bias`, which is added if an estimand is 0. `CP` is the coverage.
#' @examples
#' set.seed(1)
#' scenarios <- study_design("omission", "medium", 500, "homogeneous", model = "correct")
#' run <- study_run(scenarios, 100, c("ipw", "overlap"))
#' summary(run)
#' summary(run, style = "paper", published = TRUE)
#' @export
summary.equipoise_study <- function(object, ..., scenarios = NULL, style = "long", published = FALSE) {
  check_dots_unused(...)
  run <- check_simulation(object)
  is_long <- check_choice(style, "style", c("long", "paper")) == "long"
  if (check_flag(published, "published") && is_long) {
    stop_equipoise("combination", "{.code published = TRUE} needs {.code style = \"paper\"}.")
  }
  table <- arrange_scenarios(run, scenarios, if (is_long) run$table else tidy(run))
  keys <- varying_columns(table, names(run$study$scenarios))
  if (is_long) long_table(table, c(keys, "method")) else paper_table(run, table, setdiff(keys, "model"), published)
}

#' @param table A data frame.
#' @param columns A character vector.
#' @return Those of the columns that tell some rows apart.
#' @noRd
varying_columns <- function(table, columns) Filter(function(name) length(unique(table[[name]])) > 1L, columns)

#' @param table A data frame of figures.
#' @param keys A character vector: the columns that identify its rows.
#' @noRd
long_table <- function(table, keys) {
  list2DF(c(
    table[keys], round(table[c("truth", "bias", "rmse", "sd", "se")], decimal_places(table$rmse, 2L)),
    round(table[c("coverage", "rejected")], 3L), if (any(table$failed > 0L)) table["failed"]
  ))
}

#' @param run A run.
#' @param table A data frame: rows of `tidy()`.
#' @param keys A character vector: the scenarios' columns that vary, but for the model.
#' @param published A flag.
#' @noRd
paper_table <- function(run, table, keys, published) {
  table$bias_x100 <- 100 * table$bias
  headings <- c(truth = "True", paper_headings(run, table))
  cells <- lapply(table[names(headings)], fixed_cells, 2L)
  if (published) cells <- beside_published(cells, run, table)
  names(cells) <- headings
  if (any(table$failed > 0L)) cells$Failed <- as.character(table$failed)
  key <- row_keys(table[c(keys, "method")])
  first <- which(!duplicated(key))
  models <- split(seq_along(key), in_order(table$model))
  panels <- lapply(names(models), function(model) {
    rows <- models[[model]][match(key[first], key[models[[model]]])]
    panel <- lapply(cells[-1L], function(column) replace(column[rows], is.na(rows), ""))
    if (length(models) > 1L) names(panel) <- paste0(model_words(run, model), ": ", names(panel))
    panel
  })
  list2DF(c(table[first, c(keys, "method"), drop = FALSE], list(True = cells$True[first]), do.call(c, panels)))
}

#' @param cells A list of character vectors, named by their figures.
#' @inheritParams paper_table
#' @noRd
beside_published <- function(cells, run, table) {
  row <- published_rows(run, table)
  for (name in intersect(names(cells), names(equipoise::study_published))) {
    theirs <- fixed_cells(equipoise::study_published[[name]][row], 2L)
    cells[[name]] <- ifelse(is.na(row), cells[[name]], paste0(cells[[name]], " (", theirs, ")"))
  }
  cells
}

paper_model_words <- c(
  correct = "Correct model", no_x2 = "Without X2", no_x1sq = "Without X1 squared", no_x2x4 = "Without X2 by X4",
  mild = "Mild distortion", major = "Major distortion"
)

#' @param run A run.
#' @param models A character vector.
#' @noRd
model_words <- function(run, models) if (is_paper_run(run)) unname(paper_model_words[as.character(models)]) else models
