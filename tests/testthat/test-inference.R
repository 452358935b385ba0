test_that("a Wald test worked by hand", {
  # (1, 2) with variances 1 and 4 and covariance 1: the quadratic form is (4 - 4 + 4) / 3.
  inference <- list(estimate = c(1, 2), covariance = matrix(c(1, 1, 1, 4), 2), df = c(Inf, Inf))
  expect_equal(wald_test(inference, 1:2, diag(2)), c(statistic = 2 / 3, df1 = 2, df2 = Inf, p.value = exp(-2 / 3)))
  inference$df <- c(10, 20)
  expect_equal(wald_test(inference, 1:2, diag(2))[["p.value"]], pf(2 / 3, 2, 10, lower.tail = FALSE))
  # The units of the terms do not matter.
  scaled <- list(estimate = c(1e-9, 2e9), covariance = matrix(c(1e-18, 1, 1, 4e18), 2), df = c(10, 20))
  expect_equal(wald_test(scaled, 1:2, diag(2)), wald_test(inference, 1:2, diag(2)))
})

test_that("a singular covariance gives no test", {
  inference <- list(estimate = c(1, 2), covariance = matrix(c(1, 2, 2, 4 + 1e-13), 2), df = c(1, 1))
  expect_true(all(is.na(wald_test(inference, 1:2, diag(2)))))
  expect_true(all(is.na(wald_test(inference, integer(), diag(0)))))
})

test_that("D1's degrees of freedom, worked by hand on both sides of its switch", {
  expect_equal(imputation_df(2, 5, 0.25), 4 + 4 * (1 + 0.75 / 0.25)^2)
  expect_equal(imputation_df(2, 3, 0.25), 4 * 1.5 * 25 / 2)
})

test_that("an estimate of exactly zero has no test unless it has a standard error", {
  columns <- inference_columns(list(estimate = c(0, 0), covariance = diag(c(NA, 1)), df = c(0, Inf)), 0.95)
  expect_identical(columns$statistic, c(NA, 0))
})
