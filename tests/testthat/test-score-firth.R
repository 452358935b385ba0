local_small_samples()

test_that("NHEFS gives WeightIt's figures, with standard errors to 1%", {
  expect_nhefs("firth", c("ipw", "overlap"), c(3.43351, 3.45610), c(0.485024, 0.467063), 0.01)
})

test_that("a separated model has a finite fit, which the warning offers", {
  skip_if_not_installed("MASS")
  model <- smoke ~ age + lwt + factor(race) + factor(ptl) + factor(ftv) + ht + ui
  expect_warning(psweight(model, MASS::birthwt), 'score = "firth"', class = "equipoise_warning_separation")
  expect_no_warning(fit <- psweight(model, MASS::birthwt, "bwt", score = "firth"))
  expect_equal(tidy(fit)$estimate, -278.686, tolerance = 2e-6)
  expect_equal(tidy(fit)$std.error, 108.373, tolerance = 0.012)
})

test_that("in a saturated model each cell gains half a row in each arm", {
  cells <- data.frame(cell = rep(c("a", "b", "c"), c(6, 4, 10)), z = rep(c(0, 1, 0, 1), c(6, 4, 7, 3)))
  fit <- psweight(z ~ cell, cells, score = "firth")
  expect_equal(predict(fit, data.frame(cell = c("a", "b", "c"))), c(0.5 / 7, 4.5 / 5, 3.5 / 11), tolerance = 1e-7)
  expect_equal(ps_model(fit)$std.error[[1]], 1 / sqrt(6 * 0.5 / 7 * 6.5 / 7), tolerance = 1e-6)
})

test_that("it solves Firth's equations under complete separation, an offset and an aliased column", {
  data <- transform(stack_data(40), z = as.double(x1 > 0))
  fit <- suppressMessages(psweight(z ~ x1 + x2 + I(2 * x1) + offset(x3 / 2), data, score = "firth"))
  x <- model.matrix(~ x1 + x2, data)
  e <- fitted(fit)
  leverage <- hat(x * sqrt(e * (1 - e)), intercept = FALSE)
  expect_lt(max(abs(crossprod(x, data$z - e + leverage * (0.5 - e)))), 1e-6)
})

test_that("influence values count the fit, but for the leverages' own change", {
  data <- stack_data()
  expect_influence(psweight(z ~ x1 + x2, data, "y", score = "firth", sampling_weights = "s"), data, tolerance = 0.01)
})
