data <- stack_data()

test_that("a family can be named in any of R's ways", {
  for (family in list("poisson", poisson, poisson(), quasipoisson())) expect_identical(as_family(family), "poisson")
  for (family in list("gamma", Gamma(), binomial("probit"), quasi(), function(x) x, 1)) {
    expect_error(as_family(family), class = "equipoise_error_argument")
  }
})

test_that("the default family suits the outcome", {
  expect_identical(psweight(z ~ x1, data, event ~ x1)$outcome$family, "binomial")
  expect_identical(psweight(z ~ x1, data, count ~ x1)$outcome$family, "gaussian")
})

test_that("an outcome outside its family's range is refused", {
  expect_error(psweight(z ~ x1, data, count ~ x1, family = "binomial"), class = "equipoise_error_outcome_range")
  expect_error(psweight(z ~ x1, data, x2 ~ x1, family = "poisson"), class = "equipoise_error_outcome_range")
})

test_that("a family that does nothing, and an exposure in a gaussian model, are pointed out", {
  expect_message(psweight(z ~ x1, data, "event", family = binomial), "nothing", class = "equipoise_message_family")
  expect_message(psweight(z ~ x1, data, count ~ offset(log(exposure))), "poisson", class = "equipoise_message_family")
  expect_silent(psweight(z ~ x1, data, count ~ offset(log(exposure)), family = poisson))
})

test_that("an outcome far from zero keeps its digits", {
  data$y <- round(data$y * 64) / 64 # so that adding 2^40 is exact
  for (outcome in c(y ~ 1, y ~ x1)) {
    near <- psweight(z ~ x1 + x2, data, outcome)
    far <- update(near, data = transform(data, y = y + 2^40), effect = c("difference", "ratio"))
    expect_equal(unname(coef(far) * c(1, 2^40)), rep(unname(coef(near)), 2), tolerance = 1e-10)
    expect_equal(tidy(far)$std.error * c(1, 2^40), rep(tidy(near)$std.error, 2), tolerance = 1e-10)
    expect_equal(ps_means(far)$estimate - 2^40, ps_means(near)$estimate, tolerance = 1e-4)
  }
})

test_that("an outcome's units change nothing, or are refused where its variance has no double", {
  error <- function(unit) tidy(psweight(z ~ x1, transform(stack_data(), y = y * unit), "y"))$std.error / unit
  for (unit in c(1e-90, 1e90)) expect_equal(error(unit), error(1))
  for (unit in c(1e-200, 1e200)) expect_error(error(unit), "Rescale", class = "equipoise_error_outcome_range")
})
