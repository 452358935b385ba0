#' What each weight estimates in a scenario, and how it behaves in large samples
#'
#' Gives each weight's true estimand \eqn{E[h \Delta] / E[h]}, where \eqn{\Delta} is a row's effect and \eqn{h} is taken
#' at the true score, with the asymptotic bias and variance of Zhou, Matsouaka and Thomas (2020).
#'
#' For the published designs nothing here is random. The estimand, the share treated and the variance are integrals over
#' the exact distribution of the score, good to about four decimals. The bias is that of the estimator itself, with any
#' trimming and refit, in a population of `draws` evenly spread points. For ipw under a wrong model and limited overlap
#' it hangs on a few extreme points, and no sample of a practical size comes close to it.
#'
#' With `generate`, every figure comes from its data sets, stacked to about `draws` rows. The bound then needs the
#' outcome's variance given the covariates: `true_variance_0` for the untreated and `true_variance_1` for the
#' treated, or one column `true_variance` if they are the same. For a binary outcome they are not. Variances that the
#' outcomes contradict get a warning. Where the bound is infinite, such an average can't show that.
#'
#' @inheritParams study_run
#' @return A data frame with a row for each weight in each scenario. After the scenarios' columns come:
#'   * `method`: the weight's label.
#'   * `truth`, and its Monte Carlo error `truth_mcse`. Truncated weights are held to the ATE.
#'   * `treated_share`: the prevalence of treatment.
#'   * `asymptotic_bias`: the estimator's limit under the scenario's model, less `truth`.
#'   * `asymptotic_variance`: \eqn{E[h^2 (\sigma_1^2 / e + \sigma_0^2 / (1 - e))] / E[h]^2}. This efficiency bound is
#'     a floor for `n` times the estimator's variance, not that variance. It can be `Inf` for ipw, and is `NA` for
#'     truncated weights.
#' @examples
#' scenarios <- study_design("omission", "medium", 2000, "heterogeneous",
#'   "poor", c("correct", "no_x2")
#' )
#' study_truth(scenarios, c("ipw", "overlap"), draws = 20000)
#' @export
study_truth <- function(scenarios = study_design(), weight = study_weights(), ..., generate = NULL, formula = NULL,
                        draws = 2e5) {
  check_dots_unused(...)
  tilts <- as_tilts(weight)
  draws <- check_size(draws, "draws", 1000L)
  study <- plan_study(scenarios, generate, formula)
  if (!is.null(generate)) study <- seed_study(study)
  tables <- for_each_population(study$sources, "Populations", function(source) {
    if (source$kind == "own") {
      frame <- population_frame(source, draws, all_columns = TRUE)
      check_true_variances(frame)
      points <- population <- c(own_population(frame), generated_models(frame, source$models))
    } else {
      points <- paper_population(source, draws)
      population <- score_population(source)
    }
    figures <- population_figures(population, tilts)
    data.frame(figures[1:3], asymptotic_bias = asymptotic_bias(points, tilts), figures[4L])
  })
  bind_groups(tables, study, names(tilts))
}

#' Apply a function to sources, but only once to those that differ in no more than their sample size
#' @param sources A list of sources.
#' @param name A string for the progress bar.
#' @param f A function of a source.
#' @param is_random A flag: whether it draws from a published design, and so needs the seed.
#' @noRd
for_each_population <- function(sources, name, f, is_random = FALSE) {
  populations <- lapply(sources, function(source) {
    if (source$kind == "paper") source[c("n", if (!is_random) "seed")] <- NULL
    source
  })
  first <- vapply(populations, function(one) Position(function(other) identical(one, other), populations), 0L)
  distinct <- unique(first)
  report <- progress_reporter(name, length(distinct))
  lapply(seq_along(distinct), function(index) {
    report(index - 1L)
    f(populations[[distinct[[index]]]])
  })[match(first, distinct)]
}

#' @param population A result of `score_population()` or `own_population()`.
#' @param tilts A named list of tilts.
#' @return A list of the figures of `study_truth()` that depend on no model.
#' @noRd
population_figures <- function(population, tilts) {
  h <- true_tilts(population, tilts)
  if (is.null(population$law)) {
    spread <- population$variances[[1L]] / population$complement + population$variances[[2L]] / population$score
    variance <- tilted_means(population, h^2, spread)
  } else {
    terms <- h^2 / (population$score * population$complement)
    variance <- tilted_means(population, terms, 1) + apply(terms, 2L, beyond_grid, population)
  }
  c(mean_contrasts(population, h, "identity"), list(
    treated_share = mean(population$mass * population$score),
    asymptotic_variance = replace(variance, is_truncation(tilts), NA)
  ))
}
