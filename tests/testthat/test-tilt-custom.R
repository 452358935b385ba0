data <- stack_data()

expect_same_as <- function(formula, custom, built_in) {
  fit <- psweight(formula, data, y ~ x1, list(custom, built_in))
  expect_equal(vcov(update(fit, weight = custom)), vcov(update(fit, weight = built_in)), ignore_attr = TRUE)
  expect_equal(weights(fit, 1), weights(fit, 2))
}

test_that("a custom tilt repeats a built-in one, with or without its derivative", {
  expect_same_as(z ~ x1 + x2, tilt_custom(function(e) e * (1 - e)), "overlap")
  expect_same_as(z ~ x1 + x2, tilt_custom(function(e) e * (1 - e), function(e) 1 - 2 * e), "overlap")
  entropy <- function(e) -rowSums(e * log(e))
  expect_same_as(arm ~ x1 + x2, tilt_custom(entropy), "entropy")
  expect_same_as(arm ~ x1 + x2, tilt_custom(entropy, function(e) -log(e) - 1), "entropy")
})

test_that("a jump in the tilt does not blow up the variance", {
  # The threshold is put a hair from one row's score.
  alpha <- sort(fitted(psweight(z ~ x1 + x2, data)))[[20]] - 1e-8
  expect_same_as(z ~ x1 + x2, tilt_custom(function(e) e >= alpha & e <= 1 - alpha), tilt_trim(alpha, refit = FALSE))
})

test_that("with several arms the scores' columns are named", {
  fit <- psweight(arm ~ x1, data, "y", list(tilt_custom(function(e) e[, "c"]), "treated"), treated = "c")
  expect_equal(weights(fit, 1), weights(fit, 2))
})

test_that("a tilt that misbehaves is named", {
  tilts <- list(
    tilt_custom(function(e) stop("no")), tilt_custom(function(e) 1), tilt_custom(function(e) e - 0.5),
    tilt_custom(function(e) e * NA), tilt_custom(as.character), tilt_custom(sqrt, function(e) 1)
  )
  for (tilt in tilts) expect_error(psweight(z ~ x1, data, "y", tilt), class = "equipoise_error_custom_tilt")
})
