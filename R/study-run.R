#' Run a simulation study
#'
#' Draws data sets from each scenario, analyses each with every weight by the same compiled code as [psweight()], and
#' measures bias, error and coverage against each weight's own true estimand. With no arguments it runs the whole study
#' of Zhou, Matsouaka and Thomas (2020), which takes under a minute on two cores.
#'
#' [set.seed()] fixes the results, whatever the number of threads or workers, and whichever other scenarios are in the
#' run. Scenarios that differ only in their `model` analyse the same data sets, which [study_data()] can return. A
#' replicate that fails for a weight, say because trimming empties an arm, is left out of that weight's figures, counted
#' in the column `failed`, and reported in a warning.
#'
#' @section Your own data:
#' `generate` is called once for each replicate, with the columns of `scenarios` other than `model` as its arguments. It
#' returns a data frame of any covariates and these four columns:
#'
#' * `z`, the treatment, as 0 or 1, and `y`, the outcome;
#' * `true_score`, each row's probability of treatment;
#' * `true_effect`, the difference that treatment makes to each row's mean outcome.
#'
#' The last two give each weight's estimand. It should use R's random numbers, and not set the seed. Each scenario is
#' analysed under every model in `formula`, unless a column `model` names one.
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
#' @param variance A string: `"zhou2020"`, which is the paper's, `"sandwich"` or `"fixed"`. See [psweight()].
#' @param level A number: the confidence level of the intervals whose coverage is measured.
#' @param generate A function that makes one data set, or `NULL` for the published designs.
#' @param formula With `generate`: a formula `z ~ covariates` for the logit score, or a named list of them.
#' @param draws A whole number: the size of the population behind figures that are not computed exactly, such as the
#'   estimands of your own `generate`.
#' @param keep A flag: whether to keep each replicate's estimate. Tables and plots don't need them.
#' @return An object of class `equipoise_study`, which can be saved with [saveRDS()]. Read it with
#'   [print() and tidy()][tidy.equipoise_study], [plot()][plot.equipoise_study] and [study_compare()].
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
                      variance = "zhou2020", level = 0.95, generate = NULL, formula = NULL, draws = 2e5, keep = TRUE) {
  check_dots_unused(...)
  replicates <- check_count(replicates, "replicates", 2L)
  draws <- check_count(draws, "draws", 1000L)
  level <- check_level(level)
  keep <- check_flag(keep, "keep")
  tilts <- as_tilts(weight)
  protocol <- list(
    tilts = tilts, link = "logit", normalize = TRUE, effect_link = "identity",
    variance = check_choice(variance, "variance", c("zhou2020", "sandwich", "fixed"))
  )
  study <- seed_study(plan_study(scenarios, generate, formula))
  truths <- for_each_population(study$sources, "Estimands", function(source) {
    population <- if (source$kind == "own") own_population(source, draws, FALSE) else score_population(source)
    population_figures(population, tilts)
  })
  trials <- run_sources(study$sources, protocol, replicates)
  run <- list(
    format_version = simulation_format_version, study = study, weight = tilts, replicates = replicates,
    variance = variance, level = level, failures = count_failures(trials), trials = if (keep) trials,
    table = bind_groups(Map(summarise_trials, trials, truths, level), study, names(tilts))
  )
  warn_failures(structure(run, class = "equipoise_study"))
}

#' @param run A run.
#' @noRd
is_paper_run <- function(run) run$study$sources[[1L]]$kind == "paper"
