#' How each weight would fare on your data under a wrong score model
#'
#' A plasmode simulation. It resamples your rows' covariates, and draws new treatments and outcomes from models fitted
#' to your data, so that each weight's true estimand is known. It then analyses each draw as you analysed the data, once
#' with the right score model and once with each wrong one.
#'
#' @section What it assumes:
#' * **Your score model is the truth.** To ask what a term that you left out might cost, add it with [update()] first.
#' * **The outcome follows a regression** on the same terms, and on those of your outcome model if you have one. A
#'   two-valued outcome is drawn from a logit model. Any other is its fitted mean plus a residual drawn from its arm or,
#'   under a Poisson outcome model, times one.
#' * **Nothing is unmeasured.** Every confounder in the simulation is one of your covariates. The test cannot see an
#'   unmeasured confounder, and says nothing of how large one might be.
#'
#' An augmented estimator keeps its outcome model. If that has all the score's terms then it is right in the simulation,
#' and so protects against every wrong score. A bootstrap variance is replaced by the sandwich.
#'
#' It serves a logit or probit score of two arms, in a data frame of independent, unweighted rows without subgroups, and
#' any outcome but a time to an event. Results follow [set.seed()], and it runs on threads and under a [future::plan()]
#' as [study_run()] does.
#'
#' @param fit A result of [psweight()], with an outcome. Its first effect is the one studied; a ratio, as its log.
#' @param ... Must be empty.
#' @param formulas The wrong score models: a formula or a list of them, whose names become the labels. A `.` stands for
#'   what `fit` has, as in `. ~ . - age`. `NULL` leaves out each term in turn, along with any interaction that holds it.
#' @param weight A string, a [tilt][tilts], or a vector or list of them. `NULL` takes those of `fit`, and adds ipw and
#'   the overlap, matching and entropy weights if it has only one.
#' @param scale A vector of positive numbers that multiply the score's linear predictor. Above 1, overlap is worse than
#'   in your data. The intercept, if the model has one, is moved to keep the share treated.
#' @param heterogeneous A flag: whether the outcome's coefficients differ between the arms, so that the effect varies
#'   and the weights' estimands differ.
#' @param replicates A whole number, 2 or more: the data sets drawn at each `scale`.
#' @return An object of class `equipoise_stress`, which can be saved with [saveRDS()]. Read it with
#'   [print(), tidy() and plot()][tidy.equipoise_stress].
#' @examplesIf requireNamespace("MASS", quietly = TRUE)
#' fit <- psweight(smoke ~ age + lwt + factor(race), MASS::birthwt,
#'   outcome = "bwt", weight = c("ipw", "overlap")
#' )
#' set.seed(1)
#' ps_stress(fit, replicates = 200)
#' ps_stress(fit, formulas = list(crude = ~1), scale = c(1, 1.5), replicates = 200)
#' @export
ps_stress <- function(fit, ..., formulas = NULL, weight = NULL, scale = 1, heterogeneous = TRUE, replicates = 1000) {
  check_dots_unused(...)
  fit <- check_can_stress(check_has_outcome(if (!missing(fit)) fit, "ps_stress"))
  replicates <- check_count(replicates, "replicates", 2L)
  if (!is.numeric(scale) || length(scale) == 0L) stop_argument(scale, "scale", "a vector of positive numbers")
  scale <- unique(vapply(scale, check_number, 0, "scale", "positive", function(x) x > 0, USE.NAMES = FALSE))
  tilts <- if (is.null(weight)) stress_tilts(fit$spec$weight) else as_tilts(weight)
  models <- stress_models(fit, formulas)
  outcome <- stress_outcome(fit, models, check_flag(heterogeneous, "heterogeneous"))
  effect <- fit$outcome$effects[[1L]]$name
  protocol <- list(
    tilts = tilts, link = fit$spec$score$name, normalize = fit$spec$normalize,
    variance = variance_definition(fit$spec$variance)$core,
    outcome_model = models$outcome, family = fit$outcome$family, effect_link = effect_definitions[[effect]]$link
  )
  shared <- c(list(kind = "plasmode", seed = draw_seed(), columns = models$columns, models = models$scores), outcome)
  shared$protocol <- protocol
  sources <- lapply(stress_scores(fit, models, scale), function(score) c(shared, list(score = score)))
  truths <- lapply(sources, stress_truth, protocol)
  trials <- run_sources(sources, weight_analyses(tilts, list(outcome = "y")), replicates, fit$spec$level)

  cells <- index_grid(c(weight = length(tilts), model = length(models$scores), scale = length(scale)))
  stress <- list(
    format_version = simulation_format_version, replicates = replicates, level = fit$spec$level,
    variance = protocol$variance, rows = fit$rows$used, outcome = fit$outcome[c("name", "type", "family")],
    effect = effect, heterogeneous = heterogeneous, failures = count_failures(trials),
    table = list2DF(c(
      list(scale = scale[cells$scale], model = names(models$scores)[cells$model], weight = names(tilts)[cells$weight]),
      do.call(rbind, Map(summarise_trials, trials, truths)),
      list(n = rep(as.integer(fit$rows$used), length(cells$scale)), true_effect = rep(NA_real_, length(cells$scale)))
    ))
  )
  warn_failures(structure(stress, class = "equipoise_stress"))
}

#' @param fit A result with an outcome.
#' @noRd
check_can_stress <- function(fit) {
  spec <- fit$spec
  refused <- c(
    "a survey design, imputed data or a database table" = length(backend_of(fit)$settings) > 0L,
    "more than two arms" = length(fit$treatment$arms) > 2L,
    "a time to an event" = fit$outcome$type == "survival",
    "scores that are given or learnt" = is.null(score_definition(spec$score)$link),
    "clusters" = !is.null(spec[["cluster"]]),
    "sampling weights" = !is.null(spec[["sampling_weights"]]),
    "subgroups" = !is.null(fit$subgroups),
    "a binomial model of a fractional outcome" =
      identical(fit$outcome$family, "binomial") && fit$outcome$type == "continuous"
  )
  if (any(refused)) {
    stop_equipoise("combination", c(
      "{.fn ps_stress} can't simulate an analysis with {names(refused)[refused]}.",
      i = "It needs a logit or probit score of two arms, in a data frame of independent, unweighted rows."
    ))
  }
  fit
}

#' @param tilts A named list of tilts: a result's.
#' @return Those and, if there is nothing to compare, the usual rivals.
#' @noRd
stress_tilts <- function(tilts) {
  if (length(tilts) > 1L) {
    return(tilts)
  }
  rivals <- setdiff(c("ipw", "overlap", "matching", "entropy"), c(tilts[[1L]]$name, names(tilts)))
  c(tilts, as_tilts(rivals))
}

#' @param source A source of the kind `"plasmode"`.
#' @param protocol A protocol.
#' @return A list of each weight's `truth` and its `truth_mcse`, which is 0: the user's rows are the population.
#' @noRd
stress_truth <- function(source, protocol) {
  means <- source$means
  population <- new_population(source$score, means[, 1L], means[, 2L] - means[, 1L])
  h <- true_tilts(population, protocol$tilts)
  linked <- function(arm) links[[protocol$effect_link]]$value(tilted_means(population, h, means[, arm]), 0)
  list(truth = linked(2L) - linked(1L), truth_mcse = 0)
}
