test_that("an estimator sees the user's columns as they were coded, and gets the built-in analysis's replicates", {
  data <- transform(stress_data(), z = factor(z, labels = c("B", "A")), event = ifelse(event == 1, "dead", "alive"))
  data$w[1:5] <- NA
  outside <- data$w^2
  fit <- suppressMessages(psweight(z ~ factor(x) + w + outside, data, "event", treated = "A", event = "dead"))
  by_hand <- function(data) {
    fit <- psweight(attr(data, "formula"), data, event ~ w, "ipw", treated = "A", event = "dead")
    tidy(fit)
  }
  analyses <- list(a = study_analysis("ipw", outcome = event ~ w), b = study_analysis("ipw", estimator = by_hand))
  figures <- split(tidy(seeded_stress(fit, analyses = analyses, n = 300, replicates = 3))[-3], 1:2)
  expect_equal(figures[[1]], figures[[2]], ignore_attr = TRUE)
})

test_that("a treatment and an outcome may be expressions", {
  data <- stress_data()
  analyses <- function(outcome) {
    list(a = study_analysis(outcome = outcome), b = study_analysis(outcome = outcome, variance = variance_bootstrap(5)))
  }
  plain <- seeded_stress(psweight(z ~ w, transform(data, y = 2 * y), "y"), analyses = analyses(y ~ x), replicates = 3)
  fit <- psweight(I(z > 0) ~ w, data, I(2 * y) ~ 1)
  expect_equal(tidy(seeded_stress(fit, analyses = analyses(I(2 * y) ~ x), replicates = 3)), tidy(plain))
  expect_error(ps_stress(fit, analyses = analyses("count")), "count", class = "equipoise_error_formula")
})
