test_that("every estimand is within 0.011 of the published one", {
  skip_on_cran()
  truth <- study_truth(study_design(model = "correct"), draws = 1000)
  both <- merge(truth, study_published, by = c(names(study_design()), "method"))
  expect_identical(nrow(both), 48L * 7L)
  expect_lt(max(abs(both$truth.x - both$truth.y)), 0.011)
  expect_lt(max(abs(truth$asymptotic_bias)), 1e-6)
})

test_that("the user's own population gives the figures worked by hand", {
  generate <- function(n) transform(two_cell_data(n), true_variance = 1)
  set.seed(1)
  weights <- list("ipw", "overlap", "treated", tilt_trim(0.3), tilt_truncate(alpha = 0.4))
  truth <- study_truth(data.frame(n = 5000), weights, generate = generate, formula = z ~ 1, draws = 1e5)
  estimands <- c(2, (0.16 + 3 * 0.25) / 0.41, (0.2 + 3 * 0.5) / 0.7, 3, 2)
  expect_true(all(abs(truth$truth - estimands) <= 4 * truth$truth_mcse + 1e-9))
  expect_equal(truth$truth_mcse[[1]] * sqrt(1e5), 1, tolerance = 0.5)
  expect_equal(truth$treated_share, rep(0.35, 5), tolerance = 0.01)
  crude <- (0.2 * 1 + 0.5 * 6) / 0.7 - 0.5 * 3 / 1.3
  expect_equal(truth$asymptotic_bias, crude - estimands, tolerance = 0.02)
  expect_equal(truth$asymptotic_variance[-3], c((1 / 0.16 + 4) / 2, 2 / 0.41, 8, NA), tolerance = 0.02)
})

test_that("without the outcome's variance there is no bound", {
  truth <- study_truth(data.frame(n = 500), "ipw", generate = two_cell_data, formula = z ~ x, draws = 1000)
  expect_identical(truth$asymptotic_variance, NA_real_)
})
