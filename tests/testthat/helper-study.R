# A small published scenario, with any of its levels changed.
study_case <- function(...) {
  defaults <- list(
    design = "omission", prevalence = "medium", n = 300, effect = "heterogeneous", overlap = "moderate",
    model = "correct"
  )
  do.call(study_design, utils::modifyList(defaults, list(...)))
}

seeded_run <- function(..., seed = 1) {
  set.seed(seed)
  study_run(...)
}

# One binary confounder, so that every estimand and bias can be worked by hand.
two_cell_data <- function(n, shift = 0) {
  x <- stats::rbinom(n, 1, 0.5)
  true_score <- c(0.2, 0.5)[x + 1]
  true_effect <- 1 + 2 * x + shift
  z <- stats::rbinom(n, 1, true_score)
  list2DF(list(
    x = x, z = z, y = 3 * x + true_effect * z + stats::rnorm(n), true_score = true_score, true_effect = true_effect
  ))
}

two_cells_run <- function(scenarios = data.frame(n = 200), replicates = 10, weight = c("ipw", "overlap"), ...,
                          generate = two_cell_data, formula = list(right = z ~ x, crude = z ~ 1)) {
  seeded_run(scenarios, replicates, weight, ..., generate = generate, formula = formula, draws = 4000)
}

# x confounds strongly, w predicts only the treatment, and the effect is 1 + x.
stress_data <- function(n = 600) {
  set.seed(11)
  x <- stats::rbinom(n, 1, 0.5)
  w <- stats::rnorm(n)
  z <- stats::rbinom(n, 1, stats::plogis(-1 + 1.5 * x + 0.4 * w))
  y <- 3 * x + (1 + x) * z + stats::rnorm(n)
  data.frame(x, w, z, y, event = as.integer(y > 2), count = stats::rpois(n, exp(0.5 * x + 0.4 * z)))
}

seeded_stress <- function(fit, ..., replicates = 20) {
  rlang::local_options(cli.progress_show_after = Inf)
  set.seed(1)
  ps_stress(fit, ..., replicates = replicates)
}

# The same cells with a binary outcome: the risks are 0.1 and 0.2 untreated, and 0.3 and 0.6 treated.
two_cell_risks <- function(n) {
  data <- two_cell_data(n)
  data$true_baseline <- c(0.1, 0.2)[data$x + 1]
  data$true_effect <- 2 * data$true_baseline
  data$y <- stats::rbinom(n, 1, data$true_baseline + data$z * data$true_effect)
  data
}

analyses_run <- function(analyses, scenarios = data.frame(n = 300), replicates = 4, ..., generate = two_cell_data,
                         formula = z ~ x, draws = 3000) {
  seeded_run(scenarios, replicates, analyses = analyses, ..., generate = generate, formula = formula, draws = draws)
}

# Runs an analysis as built in, and as a function that calls psweight(), and returns the first's replicates.
expect_same_replicates <- function(options, run) {
  by_hand <- function(data) {
    arguments <- c(list(attr(data, "formula"), data), utils::modifyList(list(outcome = "y"), options))
    tidy(quietly(do.call(psweight, arguments)))
  }
  own <- do.call(study_analysis, c(options[names(options) %in% c("weight", "effect")], estimator = by_hand))
  draws <- suppressWarnings(run(list(built_in = do.call(study_analysis, options), own = own)))
  figures <- split(tidy(draws, replicates = TRUE)[c("estimate", "std.error", "conf.low", "conf.high")],
                   tidy(draws, replicates = TRUE)$method)
  testthat::expect_equal(figures$built_in, figures$own, tolerance = 1e-8, ignore_attr = TRUE)
  testthat::expect_true(any(is.finite(figures$built_in$conf.low)))
  invisible(figures$built_in)
}
