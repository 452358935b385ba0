# What R knows of each score. Besides `usage` and `refusals` (R/refusals.R), an entry has
#
#   core           a function with the arguments of core_score(), which gives the list that the core takes
#   is_named       TRUE if its name, as a string, asks for it
#   inverse_link   for a score that can predict new rows: a function from a matrix of linear predictors, with a column
#                  for each arm of which the first is 0, to the scores
#   link           for two arms, a list of that `inverse` for the treated and of its `quantile` function, with which
#                  the stress test stretches the scores
#   is_outside     TRUE if it comes from outside the package, so that analytic variances take it as known
#   is_fitted      FALSE if it can't be fitted again: in a subgroup, after trimming or in a replicate
#   is_learnt      TRUE if the user's R code fits it. It then runs on the main thread, and its bias is unknown
#   prefix         a word before its label, with more than two arms

#' @param usage,refusals,core,is_named,inverse_link,link,is_outside,is_fitted,is_learnt,prefix As above.
#' @noRd
define_score <- function(usage, core, refusals = c(database = "sums"), is_named = FALSE, inverse_link = NULL,
                         link = NULL, is_outside = FALSE, is_fitted = TRUE, is_learnt = FALSE, prefix = NULL) {
  as.list(environment())
}

#' A model of the treatment that the core fits by maximum likelihood
#' @param name A string: the core's name for its link.
#' @param ... Further arguments for `define_score()`.
#' @noRd
regression_score <- function(name, ...) {
  define_score(sprintf('`score = "%s"`', name), is_named = TRUE, ..., core = function(score, input, rows, known) {
    list(columns = model_columns(input$score_model, rows), link = name)
  })
}

score_definitions <- list(
  logit = regression_score(
    "logit",
    refusals = NULL, prefix = "multinomial",
    link = list(inverse = function(x) stats::plogis(x), quantile = function(p) stats::qlogis(p)),
    inverse_link = function(predictor) {
      odds <- exp(predictor - c(do.call(pmax, asplit(predictor, 2L))))
      odds / rowSums(odds)
    }
  ),
  probit = regression_score(
    "probit",
    refusals = c(several_arms = "two_arm_score", database = "sums"),
    link = list(inverse = function(x) stats::pnorm(x), quantile = function(p) stats::qnorm(p)),
    inverse_link = function(predictor) cbind(stats::pnorm(-predictor[, 2L]), stats::pnorm(predictor[, 2L]))
  ),
  given = define_score(
    "`score_given()`",
    is_outside = TRUE, is_fitted = FALSE,
    core = function(score, input, rows, known) list(given = take_rows(input$given_scores, rows))
  ),
  learner = define_score(
    "`score_learner()`",
    refusals = c(jackknife = "randomness", database = "sums"), is_outside = TRUE, is_learnt = TRUE,
    core = function(score, input, rows, known) {
      columns <- model_columns(input$score_model, rows)
      folds <- fold_source(score$folds, input, rows)
      known <- lapply(known, take_rows, rows)
      list(learner = learner_callback(score, columns, input, rows, known, folds), folds = folds)
    }
  )
)

#' @param score A score.
#' @noRd
score_definition <- function(score) look_up(score_definitions, score$name, "score")
