local_small_samples()

test_that("the case worked by hand prints as a reader would want it", {
  expect_snapshot(psweight(z ~ x, two_cells, "y", c("ipw", "overlap")))
})

test_that("a design prints without estimates", {
  expect_snapshot(psweight(core_formula, core_data(), weight = study_weights()))
})

test_that("ratios print as ratios, with the tests across arms and subgroups", {
  data <- transform(core_data(), ward = rep(1:40, 10), s = 1 + dose)
  expect_snapshot(psweight(site ~ x, data, event ~ x,
    effect = c("difference", "odds_ratio"), by = "flag", cluster = "ward", sampling_weights = "s", level = 0.9
  ))
})

test_that("the heading and the notes say how the variance was found", {
  data <- core_data()
  data$x[1] <- NA
  shown <- function(...) paste(format(suppressMessages(psweight(z ~ x, data, "y", ...))), collapse = " ")
  expect_match(shown(), "399 used of 400")
  expect_no_match(shown(), "as known")
  expect_match(shown(variance = "fixed"), "fixed weights.*scores as known")
  expect_match(shown(score = score_given(rep(0.4, 400))), "given.*scores as known")
  expect_match(shown(normalize = FALSE), "Horvitz-Thompson")
  expect_match(shown(weight = tilt_trim(0.1)), "rows kept as fixed")
  expect_no_match(shown(weight = tilt_trim(0.1), variance = variance_bootstrap(20)), "rows kept as fixed")
  expect_match(shown(variance = variance_bootstrap(20)), "20 replicates, with percentile")
  expect_match(shown(weight = tilt_truncate()), "biased")
})
