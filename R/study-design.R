#' Scenarios of the published simulation study
#'
#' Crosses the levels of the study of Zhou, Matsouaka and Thomas (2020). An argument that is left out takes its
#' published values, so that no arguments give the 168 published scenarios. The paper ran low prevalence at
#' `n = 2000` alone: to get it at 500 or 1,000, give both `prevalence` and `n`.
#'
#' @section The designs:
#' In both, the true score \eqn{e} is a logit model, whose coefficients are multiplied by 1, 2 or 3 for good, moderate
#' or poor overlap. Low prevalence lowers its intercept. The outcome has standard normal noise, and the effect is 1
#' (homogeneous) or \eqn{-4e^2 + 3.94e + 0.69} (heterogeneous).
#'
#' * **Omission.** `x1` and `x2` are normal given the binary `x3` and `x4`; `x5` is `x1^2` and `x6` is `x2 * x4`. The
#'   models `"no_x2"`, `"no_x1sq"` and `"no_x2x4"` leave out `x2`, `x5` and `x6`.
#' * **Transformation.** `x1` to `x4` are normal, and `x5` is `x2^2`. (The paper prints `x1^2`, but its figures come
#'   from `x2^2`.) The models `"mild"` and `"major"` see only four non-linear functions of them, `m1` to `m4`.
#'
#' @param design A character vector: `"omission"`, `"transformation"`.
#' @param prevalence A character vector: `"medium"` (37% to 47% are treated), `"low"` (10% to 27%).
#' @param n A vector of whole numbers, each 10 or more: the sample sizes. The published ones are 500, 1,000 and 2,000.
#' @param effect A character vector: `"homogeneous"`, `"heterogeneous"`.
#' @param overlap A character vector: `"good"`, `"moderate"`, `"poor"`.
#' @param model A character vector: the score models to fit. `"correct"` serves both designs, and each of the others
#'   only its own.
#' @param ... Must be empty.
#' @return A data frame with a row for each scenario, and a column for each argument. Any subset of its rows can go to
#'   [study_run()] and [study_truth()].
#' @seealso `vignette("reproducing-the-study")`
#' @examples
#' nrow(study_design())
#' study_design("omission", n = 500, effect = "heterogeneous", model = c("correct", "no_x2"))
#' @export
study_design <- function(design = NULL, prevalence = NULL, n = NULL, effect = NULL, overlap = NULL, model = NULL, ...) {
  check_dots_unused(...)
  given <- list(design = design, prevalence = prevalence, n = n, effect = effect, overlap = overlap, model = model)
  levels <- Map(function(values, name) unique(check_study_levels(values %||% study_levels[[name]], name)),
                given, names(given))
  grid <- rev(expand.grid(rev(levels), stringsAsFactors = FALSE, KEEP.OUT.ATTRS = FALSE))
  is_unpublished <- grid$prevalence == "low" & grid$n %in% c(500L, 1000L) & (is.null(n) || is.null(prevalence))
  kept <- grid[has_model(grid) & !is_unpublished, ]
  is_unmet <- grid$design %in% setdiff(design, kept$design) | grid$model %in% setdiff(model, kept$model)
  if (any(is_unmet)) stop_study_model(grid[is_unmet, ][1L, ])
  list2DF(kept)
}

study_levels <- list(
  design = c("omission", "transformation"), prevalence = c("medium", "low"), n = c(500L, 1000L, 2000L),
  effect = c("homogeneous", "heterogeneous"), overlap = c("good", "moderate", "poor"),
  model = c("correct", "no_x2", "no_x1sq", "no_x2x4", "mild", "major")
)

# `score` holds the coefficients under good overlap, and `columns` names what src/core/study/designs.cpp makes.
study_designs <- list(
  omission = list(
    score = c(-0.5, 0.3, 0.4, 0.4, 0.4, -0.1, -0.1), low_intercepts = c(-1.5, -3, -4), columns = paste0("x", 1:6),
    models = list(correct = 1:6, no_x2 = c(1L, 3:6), no_x1sq = c(1:4, 6L), no_x2x4 = 1:5)
  ),
  transformation = list(
    score = c(-0.2, 0.3, 0.15, 0.22, 0.15, -0.15), low_intercepts = c(-1.5, -2.5, -3.5),
    columns = c(paste0("x", 1:5), "m1", "m1", "m2", "m3", "m4", "m4"),
    models = list(correct = 1:5, mild = c(6L, 8:10), major = c(7:9, 11L))
  )
)

# The coefficients of 1, e and e^2
study_effects <- list(homogeneous = c(1, 0, 0), heterogeneous = c(0.69, 3.94, -4))

#' @param values Anything.
#' @param name A string: a key of `study_levels`.
#' @return A character vector or, for `n`, an integer one.
#' @noRd
check_study_levels <- function(values, name) {
  if (!is.atomic(values) || length(values) == 0L) stop_argument(values, name, "a vector of at least one value")
  if (name == "n") {
    return(vapply(values, check_count, 0L, name, 10L, USE.NAMES = FALSE))
  }
  vapply(as.vector(values), check_choice, "", name, study_levels[[name]], USE.NAMES = FALSE)
}

#' @param scenarios A data frame with valid levels of `design` and `model`.
#' @return A logical vector: whether each row's model belongs to its design.
#' @noRd
has_model <- function(scenarios) {
  belongs <- function(design, model) model %in% names(study_designs[[design]]$models)
  mapply(belongs, scenarios$design, scenarios$model, USE.NAMES = FALSE)
}

#' @param scenario A data frame of one row.
#' @noRd
stop_study_model <- function(scenario) {
  stop_equipoise("scenarios", c(
    "The design {.val {scenario$design}} has no model {.val {scenario$model}}.",
    i = "Its models are {.val {names(study_designs[[scenario$design]]$models)}}."
  ))
}

#' @param scenarios A data frame with at least one row.
#' @return Its columns that define a published design, checked.
#' @noRd
check_paper_scenarios <- function(scenarios) {
  absent <- setdiff(names(study_levels), names(scenarios))
  if (length(absent)) {
    stop_equipoise("scenarios", c(
      "The scenarios lack the column{?s} {.var {absent}}.",
      i = "Make them with {.fn study_design}, or give your own function as {.arg generate}."
    ))
  }
  scenarios <- list2DF(Map(check_study_levels, as.list(scenarios)[names(study_levels)], names(study_levels)))
  if (!all(has_model(scenarios))) stop_study_model(scenarios[!has_model(scenarios), ][1L, ])
  scenarios
}

#' @param scenarios A data frame of checked scenarios that differ only in their model.
#' @return A source: see R/study-tasks.R.
#' @noRd
paper_source <- function(scenarios) {
  first <- scenarios[1L, ]
  design <- study_designs[[first$design]]
  strength <- match(first$overlap, study_levels$overlap)
  score <- strength * design$score
  if (first$prevalence == "low") score[[1L]] <- design$low_intercepts[[strength]]
  list(
    kind = "paper", design = first$design, n = first$n, score = score, effect = study_effects[[first$effect]],
    models = lapply(design$models[scenarios$model], new_selection)
  )
}
