local_small_samples()
skip_if_not_installed("quantreg")

test_that("with a covariate, the bounds on ten rows are those of linear programs", {
  bounds <- suppressWarnings(ps_sensitivity(tiny_fit(), 2, covariates = ~x), classes = "equipoise_warning_overfit")
  expect_equal(bounds$lower, c(0.389585, 0.406522, 0.65, 1.09087), tolerance = 1e-5)
  expect_equal(bounds$upper, c(2.02307, 2.25870, 2.34103, 2.11342), tolerance = 1e-5)
})

test_that("a factor balances each of its levels, whatever the outcome's units and any aliased column", {
  data <- transform(core_data(), big = 1e9 + 1e3 * y, copy = site)
  for (outcome in c("event", "big")) {
    fit <- psweight(z ~ x, data, outcome, "ipw")
    w <- weights(fit)
    width <- function(arm, level) {
      # The least weighted check loss is at one of the outcomes.
      losses <- vapply(split(which(data$z == arm), data$site[data$z == arm]), function(rows) {
        u <- outer(data[[outcome]][rows], data[[outcome]][rows], `-`)
        min(colSums((w[rows] - 1) * u * (level - (u < 0))))
      }, 0)
      (3 - 1 / 3) * sum(losses) / sum(w[data$z == arm])
    }
    bounds <- ps_sensitivity(fit, c(1, 3), covariates = ~ site + copy)
    expect_equal(bounds$upper, unname(coef(fit)) + c(0, width(1, 0.75) + width(0, 0.25)), tolerance = 1e-6)
  }
})

test_that("covariates that can't be used are refused", {
  data <- transform(core_data(), gappy = replace(x, 3, NA))
  fit <- psweight(z ~ x, data, "y")
  expect_error(ps_sensitivity(fit, 2, covariates = "x"), class = "equipoise_error_argument")
  expect_error(ps_sensitivity(fit, 2, "zhao", covariates = ~x), "take no")
  expect_error(ps_sensitivity(fit, 2, covariates = ~gappy), "gappy.* is missing")
  expect_error(ps_sensitivity(fit, 2, covariates = ~ x + y), class = "equipoise_error_two_roles")
  expect_error(ps_sensitivity(fit, 2, covariates = ~nothing), "nothing")
})
