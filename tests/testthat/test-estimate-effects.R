data <- stack_data()

test_that("an arm with no events has a difference but no ratio, with or without an outcome model", {
  data$rare <- data$event * (1 - data$z)
  for (outcome in c(rare ~ 1, rare ~ x1)) {
    effects <- c("difference", "ratio", "odds_ratio")
    warnings <- capture_warnings(fit <- psweight(z ~ x1, data, outcome, effect = effects))
    expect_match(warnings, "no estimate", all = FALSE)
    expect_identical(unname(is.na(coef(fit))), c(FALSE, TRUE, TRUE))
    expect_identical(is.na(tidy(fit)$std.error), c(FALSE, TRUE, TRUE))
    expect_identical(ps_means(fit)$estimate[[2]], 0)
  }
  expect_error(psweight(z ~ x1, data, "rare", effect = "ratio"), class = "equipoise_error_effect_undefined")
})

test_that("means below zero have no ratio", {
  expect_error(psweight(z ~ x1, data, I(-y) ~ 1, effect = "ratio"), class = "equipoise_error_effect_undefined")
})
