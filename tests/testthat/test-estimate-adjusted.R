# The variance is in the contract test.

local_small_samples()

data <- regress_data()

test_that("adjusted means are weighted regressions' predictions, averaged over the target", {
  fit <- psweight(z ~ x1 + x2, data, event ~ x1 + x3, c("ipw", "treated", "overlap"), adjust = "regression")
  e <- exact_glm(z ~ x1 + x2, data, rep(1, 240))$fitted.values
  by_hand <- function(tilt, target) {
    vapply(0:1, function(arm) {
      weights <- (data$z == arm) * tilt / if (arm == 1) e else 1 - e
      weighted.mean(exact_glm(event ~ x1 + x3, data, weights)$fitted.values, target)
    }, 0)
  }
  expected <- c(by_hand(1, 1 + 0 * e), by_hand(e, data$z), by_hand(e * (1 - e), e * (1 - e)))
  expect_equal(ps_means(fit)$estimate, expected)
  expect_output(print(fit), "adjusted by a weighted binomial model")
  again <- ps_estimate(update(fit, outcome = NULL, adjust = NULL), event ~ x1 + x3, adjust = "regression")
  expect_identical(coef(again), coef(fit))
})

test_that("troubles in the weighted models are told", {
  adjust <- function(...) psweight(z ~ x1 + x2, data, ..., adjust = "regression")
  expect_message(adjust(y ~ x3 + I(2 * x3), list("ipw", tilt_trim(0.1))), class = "equipoise_message_aliased")
  fit <- suppressWarnings(adjust(I(event * z) ~ x1))
  expect_true("separation" %in% ps_check(fit)$check)
  expect_identical(ps_means(fit)$estimate[[1]], 0)
  expect_error(adjust(y ~ x1, normalize = FALSE), class = "equipoise_error_combination")
})
