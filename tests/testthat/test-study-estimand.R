test_that("each analysis is held to its own estimand, as worked by hand", {
  analyses <- list(
    ate = study_analysis("ipw"), att = study_analysis("treated", outcome = y ~ x),
    ratio = study_analysis(effect = "ratio"), odds = study_analysis("ipw", effect = "odds_ratio")
  )
  figures <- tidy(analyses_run(analyses, data.frame(n = 2000), 2, generate = two_cell_risks, draws = 4e4))
  expected <- c(0.3, (0.2 * 0.2 + 0.5 * 0.4) / 0.7, log(3), qlogis(0.45) - qlogis(0.15))
  expect_true(all(abs(figures$truth - expected) <= 4 * figures$truth_mcse + 1e-12))
  expect_lt(max(figures$truth_mcse), 0.003)
  expect_error(analyses_run(analyses["ratio"]), "true_baseline", class = "equipoise_error_generate")
})

test_that("a ratio in a published design is that of a large sample's potential outcomes", {
  scenario <- study_case(design = "transformation", n = 20000)
  run <- seeded_run(scenario, 2, analyses = list(ratio = study_analysis("ipw", effect = "ratio")), draws = 5000)
  effect <- mean(study_data(scenario)$true_effect)
  expect_equal(tidy(run)$truth, log(1 + effect / (9 + 0.1 * 2 - 0.05 * 6)), tolerance = 0.01)
})

test_that("any other estimand comes from a whole population with its true scores", {
  generate <- function(n) transform(two_cell_data(n), s = 1 + 2 * x, time = rexp(n, exp(0.5 * z)), event = 1)
  analyses <- list(
    sampled = study_analysis("ipw", sampling_weights = "s", outcome = y ~ x),
    hazard = study_analysis(outcome = Surv(time, event) ~ 1)
  )
  figures <- tidy(analyses_run(analyses, data.frame(n = 1000), 2, generate = generate, draws = 2e4))
  expect_lt(max(abs(figures$truth - c((1 + 3 * 3) / 4, 0.5)) / figures$truth_mcse), 4)
  expect_lt(max(figures$truth_mcse), 0.05) # so that the 2 of the unweighted population would be told apart
})
