# What the tests of the scores share.

nhefs_score <- qsmk ~ sex + race + factor(education) + factor(exercise) + factor(active) + age + I(age^2) +
  smokeintensity + I(smokeintensity^2) + smokeyrs + I(smokeyrs^2) + wt71 + I(wt71^2)

# Each effect's estimate and standard error, which were found by brute force with a numerical sandwich.
expect_nhefs <- function(score, weight, estimate, error, error_tolerance = 2e-6) {
  testthat::skip_if_not_installed("causaldata")
  found <- tidy(suppressMessages(psweight(nhefs_score, causaldata::nhefs, "wt82_71", weight, score = score)))
  testthat::expect_equal(found$estimate, estimate, tolerance = 2e-6)
  testthat::expect_equal(found$std.error, error, tolerance = error_tolerance)
}

# Each arm's weighted means, in standard deviations from the plain mean, with a row for each arm.
standardised_means <- function(x, arm, weights) rowsum(scale(x) * weights, arm) / c(rowsum(weights, arm))

# A row's influence is the estimates' derivative in the log of its sampling weight.
expect_influence <- function(fit, data, rows = c(2, 7, 11), tolerance = 1e-5) {
  moved <- function(row, change) {
    data$s[[row]] <- data$s[[row]] * exp(change)
    coef(update(fit, data = data))
  }
  numerical <- do.call(rbind, lapply(rows, function(row) (moved(row, 1e-3) - moved(row, -1e-3)) / 2e-3))
  testthat::expect_equal(ps_influence(fit)[rows, , drop = FALSE], numerical, tolerance = tolerance, ignore_attr = TRUE)
}
