data <- stack_data()

test_that("an arm with no events has a difference and a ratio of 0, with or without an outcome model", {
  data$rare <- data$event * (1 - data$z)
  for (outcome in c(rare ~ 1, rare ~ x1)) {
    effects <- c("difference", "ratio", "odds_ratio")
    fit <- suppressWarnings(psweight(z ~ x1, data, outcome, effect = effects))
    expect_identical(unname(coef(fit, exponentiate = TRUE)[2:3]), c(0, 0))
    expect_identical(is.na(tidy(fit)$std.error), c(FALSE, TRUE, TRUE))
    expect_identical(ps_means(fit)$estimate[[2]], 0)
  }
  expect_identical(tidy(suppressWarnings(psweight(z ~ x1, data, "rare", effect = "ratio")))$conf.low, -Inf)
})

test_that("means below zero have no ratio", {
  expect_error(psweight(z ~ x1, data, I(-y) ~ 1, effect = "ratio"), class = "equipoise_error_effect_undefined")
})
