local_small_samples()

test_that("a result survives saveRDS(), and carries nothing of its caller", {
  make <- function() {
    ballast <- numeric(1e6)
    knots <- 3
    psweight(z ~ splines::ns(x, knots) + site, core_data(), y ~ dose, study_weights())
  }
  fit <- make()
  expect_lt(length(serialize(fit, NULL)), 3e5)
  path <- tempfile()
  saveRDS(fit, path)
  restored <- readRDS(path)
  expect_identical(format(restored), format(fit))
  expect_identical(predict(restored, core_data(10, 2)), predict(fit, core_data(10, 2)))
  expect_identical(tidy(update(restored)), tidy(fit))
  types <- rapply(unclass(fit), typeof, how = "unlist")
  expect_false(any(types %in% c("closure", "builtin", "externalptr")))
})

test_that("a result from a later format is refused", {
  fit <- psweight(z ~ x, two_cells, "y")
  fit$format_version <- 99L
  expect_error(print(fit), "99", class = "equipoise_error_format")
})

test_that("a weight is found by its label, its other names or its position", {
  fit <- psweight(z ~ x, two_cells, "y", list(mine = "ipw", "overlap"))
  expect_identical(weights(fit, "mine"), weights(fit))
  expect_identical(weights(fit, "ATE"), weights(fit))
  expect_identical(weights(fit, "ato"), weights(fit, 2))
  expect_false(identical(weights(fit, 2), weights(fit)))
  for (weight in list("entropy", 3, 1:2, TRUE)) {
    expect_error(weights(fit, weight), "mine", class = "equipoise_error_argument")
  }
  expect_error(weights(fit, imputation = 1), "imputed", class = "equipoise_error_argument")
})
