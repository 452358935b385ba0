test_that("an analysis prints, and bad ones are refused", {
  expect_output(print(study_analysis("ipw", outcome = y ~ x, variance = variance_bootstrap(9))), "ipw, outcome = y ~ x")
  expect_output(print(study_analysis(estimator = identity)), "overlap, your own")
  bad <- list(
    list(c("ipw", "overlap")), list("ipw", "y"), list(varaince = "fixed"), list(by = "x"), list(estimator = "lm"),
    list(effect = c("ratio", "difference")), c(list(family = "poisson"), family = "gaussian")
  )
  for (arguments in bad) expect_error(do.call(study_analysis, arguments), class = "equipoise_error_argument")
  expect_error(study_analysis(score = "probit", estimator = identity), class = "equipoise_error_combination")
})

test_that("analyses come in a named list, in place of the weights", {
  one <- study_analysis()
  for (bad in list(one, list(one), rep(list(a = one), 2), list(a = "ipw"))) {
    expect_error(study_run(study_case(), analyses = bad), class = "equipoise_error_argument")
  }
  expect_error(study_run(study_case(), 2, "ipw", analyses = list(a = one)), class = "equipoise_error_combination")
})

test_that("an analysis has psweight()'s variance, unless the run names one", {
  analyses <- list(ipw = study_analysis("ipw"), fixed = study_analysis("ipw", variance = "fixed"))
  errors <- function(...) tidy(seeded_run(study_case(), 3, ...))$se_x100
  fixed <- errors("ipw", variance = "fixed")
  expect_equal(errors(analyses = analyses), c(errors("ipw", variance = "sandwich"), fixed))
  expect_equal(errors(analyses = analyses, variance = "zhou2020"), c(errors("ipw"), fixed))
})

test_that("the published variance is the sandwich for matching weights, and the paper's formula for the rest", {
  run_with <- function(variance) seeded_run(study_case(n = 500, model = c("correct", "no_x2")), 3, variance = variance)
  run <- run_with("published")
  expected <- ifelse(tidy(run)$method == "MW", tidy(run_with("sandwich"))$se_x100, tidy(run_with("zhou2020"))$se_x100)
  expect_equal(tidy(run)$se_x100, expected)
  expect_silent(study_compare(run))
  expect_identical(run$variance, "sandwich for MW; else zhou2020")
})
