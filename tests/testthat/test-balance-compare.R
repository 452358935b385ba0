local_small_samples()

test_that("each denominator is the one that its name says", {
  smd <- function(...) ps_balance(hand_fit(), ...)$smd[3:4]
  differences <- c(-2.85, 0.35)
  expect_equal(smd(denominator = "treated"), differences / sqrt(c(7, 2 / 9)))
  expect_equal(smd(denominator = "reference"), differences / sqrt(c(13, 2 / 9)))
  expect_equal(smd(denominator = "all"), differences / sqrt(c(46 / 5, 1 / 4)))
  expect_equal(smd(denominator = "weighted"), differences / sqrt(c(29.5 / 5 + 82.4 / 6.4, 3 / 16 + 0.24) / 2))
  expect_equal(smd(denominator = "survey"), differences / sqrt(c(1.5 * (29.5 / 8 + 8.24), 3 / 16 + 0.24) / 2))
  expect_equal(smd(binary = "raw"), differences / c(sqrt(10), 1))
  expect_equal(smd(binary = "numeric"), differences / sqrt(c(10, 1 / 3)))
})

test_that("the treated arm is the one that was named", {
  data <- cohort_rows()
  expect_error(ps_balance(psweight(arm ~ x, data), denominator = "treated"), class = "equipoise_error_treated")
  balance <- ps_balance(psweight(arm ~ x, data, treated = "high"), denominator = "treated")
  expect_equal(balance$smd, (balance$mean_arm - balance$mean_reference) / sd(data$x[data$arm == "high"]))
})

test_that("a constant is balanced, and a copy of the treatment is infinitely not", {
  data <- transform(hand_rows(), constant = 0.1, copy = z)
  balance <- ps_balance(hand_fit(z ~ 1, data), covariates = c("constant", "copy"))
  expect_identical(balance$smd, c(0, Inf, 0, Inf))
  expect_identical(balance$variance_ratio, rep(NA_real_, 4))
})
