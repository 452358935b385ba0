#' One simulated data set
#'
#' Draws a data set from a scenario. After the same [set.seed()] it is the very data set that [study_run()] analyses as
#' that `replicate`, so a surprising replicate can be examined with [psweight()].
#'
#' @param scenario A data frame of one row, as from [study_design()].
#' @param ... Must be empty.
#' @param replicate A whole number: which replicate.
#' @param generate A function that makes your own data, as in [study_run()], or `NULL` for the published designs.
#' @return A data frame of the treatment `z` (0 or 1), the outcome `y`, the covariates, and each row's `true_score` and
#'   `true_effect`. For the published designs, its attribute `"formula"` is the scenario's score model.
#' @examples
#' scenario <- study_design("omission", "medium", 2000, "heterogeneous", "poor", "no_x2")
#' set.seed(1)
#' data <- study_data(scenario)
#' head(data)
#' psweight(attr(data, "formula"), data, outcome = "y", weight = study_weights())
#' @export
study_data <- function(scenario, ..., replicate = 1, generate = NULL) {
  check_dots_unused(...)
  if (missing(scenario) || !is.data.frame(scenario) || nrow(scenario) != 1L) {
    stop_equipoise("argument", c(
      "{.arg scenario} must be a data frame of one row.",
      i = "Take one from {.fn study_design}, as in {.code study_design()[1, ]}."
    ))
  }
  replicate <- check_count(replicate, "replicate")
  if (!is.null(generate)) scenario$model <- NULL
  study <- seed_study(plan_study(scenario, generate, formula = if (!is.null(generate)) z ~ 1))
  draw_frame(study$sources[[1L]], replicate)
}

#' @param source A seeded source of the kind `"paper"` or `"own"`.
#' @param replicate An integer.
#' @param model An integer: which of its models. Only the published designs' columns depend on it.
#' @noRd
draw_frame <- function(source, replicate, model = 1L) {
  if (source$kind == "own") {
    return(generate_frame(source, replicate_seeds(source, replicate)[[replicate]]))
  }
  draw <- cpp_study_draw(source, replicate - 1L)
  design <- study_designs[[source$design]]
  fitted <- source$models[[model]]$columns
  shown <- union(design$models$correct, fitted)
  covariates <- stats::setNames(lapply(shown, function(j) draw$units$covariates[, j]), design$columns[shown])
  frame <- list2DF(c(
    list(z = draw$arm - 1L, y = draw$outcome), covariates,
    list(true_score = draw$units$score, true_effect = draw$units$effect)
  ))
  structure(frame, formula = stats::reformulate(design$columns[fitted], "z", env = baseenv()))
}
