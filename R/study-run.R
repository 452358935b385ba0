#' Run a simulation study
#'
#' Draws data sets from each scenario, and puts each through every weight, or through any other `analyses`. It measures
#' bias, error and coverage against each one's own true estimand, and how often each rejects no effect. With no
#' arguments it runs the whole study of Zhou, Matsouaka and Thomas (2020), which takes under a minute on two cores.
#'
#' [set.seed()] fixes the results, whatever the number of threads or workers, and whichever other scenarios are in the
#' run. Scenarios that differ only in their `model` analyse the same data sets, which [study_data()] can return. A
#' replicate that fails for a weight, say because trimming empties an arm, is left out of that weight's figures, counted
#' in the column `failed`, and reported in a warning. Intervals are those of [psweight()],
#' [for few events][sparse-events] too, so a ratio that fails for want of events still counts in coverage and power. An
#' estimate with no standard error, as when one row has all of an arm's weight, counts only in bias, RMSE and SD.
#'
#' `n`, `replicates` and `draws` can each be up to ten million, and a
#' run can make up to 200 million estimates.
#'
#' @section Your own data:
#' `generate` is called once for each replicate, with the columns of `scenarios` other than `model` as its arguments. It
#' returns a data frame of any covariates and these four columns:
#'
#' * `z`, the treatment, as 0 or 1, and `y`, the outcome;
#' * `true_score`, each row's probability of treatment;
#' * `true_effect`, the difference that treatment makes to each row's mean outcome.
#'
#' The last two give each weight's estimand. That of a ratio also needs `true_baseline`, each row's mean outcome if
#' untreated, and [study_truth()] can use the outcome's variances. `generate` should use R's random numbers, and not set
#' the seed. Each scenario is analysed under every model in `formula`, unless a column `model` names one.
#'
#' @section Other processes and machines:
#' The replicates run on threads (see [equipoise-package]), and under any [future::plan()] that you have set. Each
#' worker then has one thread unless `options(equipoise.threads)` is set, and needs this package installed. A custom
#' tilt calls R, and so uses one thread in each process.
#'
#' ```r
#' future::plan("multisession", workers = 4)
#' run <- study_run()
#'
#' # On a Slurm cluster. The template is your site's, and must pass on these resources.
#' future::plan(future.batchtools::batchtools_slurm,
#'   template = "slurm.tmpl", workers = 48, resources = list(ncpus = 8, walltime = 3600, memory = 1024)
#' )
#' options(equipoise.threads = 8)
#' run <- study_run(replicates = 100000, keep = FALSE)
#' ```
#'
#' @param scenarios A data frame with a row for each scenario: from [study_design()], or of the arguments of `generate`.
#' @param replicates A whole number, 2 or more: the data sets drawn from each scenario.
#' @param weight A string, a [tilt][tilts], or a vector or list of them, as in [psweight()].
#' @param ... Must be empty.
#' @param variance A variance, as in [psweight()], or `"published"`. The default, `"zhou2020"`, is the paper's formula.
#'   The paper's tables agree with it for every weight but matching weights, where they agree with `"sandwich"`;
#'   `"published"` follows the tables. If it is given with `analyses`, it serves those that name no variance.
#' @param level A number: the confidence level of the intervals whose coverage is measured.
#' @param generate A function that makes one data set, or `NULL` for the published designs.
#' @param formula With `generate`: a formula `z ~ covariates` for the logit score, or a named list of them.
#' @param draws A whole number: the size of the population behind figures that are not computed exactly, such as the
#'   estimands of your own `generate`.
#' @param keep A flag: whether to keep each replicate's estimate. Tables and plots don't need them.
#' @param analyses A named list of results of [study_analysis()], in place of `weight`. The names become the `method`.
#' @return An object of class `equipoise_study`, which can be saved with [saveRDS()]. Read it with
#'   [print() and tidy()][tidy.equipoise_study], [summary()][summary.equipoise_study], [plot()][plot.equipoise_study]
#'   and [study_compare()].
#' @seealso `vignette("reproducing-the-study")`, and [ps_stress()] for a study of your own data.
#' @examples
#' set.seed(1)
#' scenarios <- study_design("transformation", "medium", 500, "heterogeneous",
#'   model = c("correct", "major")
#' )
#' study_run(scenarios, replicates = 100)
#'
#' # Your own data and weights
#' generate <- function(n, strength) {
#'   x <- rnorm(n)
#'   true_score <- plogis(strength * (x + 0.3 * x^2 - 0.3))
#'   z <- rbinom(n, 1, true_score)
#'   data.frame(x, z, y = x + x^2 + z + rnorm(n), true_score, true_effect = 1)
#' }
#' study_run(data.frame(n = 400, strength = c(0.5, 1.5)),
#'   replicates = 50, weight = list("ipw", "overlap", tilt_beta(3)), draws = 10000,
#'   generate = generate, formula = list(right = z ~ x + I(x^2), linear = z ~ x)
#' )
#' @export
study_run <- function(scenarios = study_design(), replicates = 1000, weight = study_weights(), ...,
                      variance = "zhou2020", level = 0.95, generate = NULL, formula = NULL, draws = 2e5, keep = TRUE,
                      analyses = NULL) {
  check_dots_unused(...)
  replicates <- check_size(replicates, "replicates", 2L)
  draws <- check_size(draws, "draws", 1000L)
  level <- check_level(level)
  keep <- check_flag(keep, "keep")
  if (!identical(variance, "published")) as_variance(variance)
  defaults <- list(outcome = "y", variance = if (is.null(analyses) || !missing(variance)) variance else "sandwich")
  analyses <- if (is.null(analyses)) {
    weight_analyses(as_tilts(weight), defaults)
  } else {
    as_analyses(analyses, !missing(weight), defaults)
  }
  study <- check_drawable(seed_study(plan_study(scenarios, generate, formula)))
  if (any(vapply(analyses, function(analysis) !is.null(analysis$options[["censoring"]]), TRUE))) {
    study$sources <- lapply(study$sources, c, has_gaps = TRUE)
  }
  check_estimate_count(as.double(replicates) * nrow(study$scenarios) * length(analyses))
  truths <- for_each_population(
    study$sources, "Estimands", function(source) analysis_truths(source, analyses, draws),
    is_random = anyNA(vapply(analyses, mean_link, "", "y"))
  )
  trials <- run_sources(study$sources, analyses, replicates, level)
  run <- list(
    format_version = simulation_format_version, study = study, weight = lapply(analyses, `[[`, "tilt"),
    analyses = lapply(analyses, slim_analysis), replicates = replicates, variance = variance_text(analyses),
    level = level, failures = count_failures(trials), trials = if (keep) trials,
    table = bind_groups(Map(summarise_trials, trials, truths), study, names(analyses))
  )
  warn_failures(structure(run, class = "equipoise_study"))
}

#' @param run A run.
#' @noRd
is_paper_run <- function(run) run$study$sources[[1L]]$kind == "paper"
