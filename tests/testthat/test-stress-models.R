local_small_samples()

test_that("a term is left out with its interactions", {
  fit <- psweight(z ~ factor(x) * w + I(w^2), stress_data(), "y")
  expect_identical(vapply(stress_models(fit, NULL), deparse1, ""), c(
    `right model` = "z ~ factor(x) * w + I(w^2)", `without factor(x)` = "z ~ w + I(w^2)",
    `without w` = "z ~ factor(x) + I(w^2)", `without I(w^2)` = "z ~ factor(x) + w + factor(x):w",
    `without factor(x):w` = "z ~ factor(x) + w + I(w^2)"
  ))
  expect_named(stress_models(fit, list()), "right model")
})

test_that("the user's formulas are read on the rows that were analysed", {
  data <- transform(stress_data(), gappy = replace(w, 9, NA))
  data$w[1:5] <- NA
  fit <- suppressMessages(psweight(z ~ x + w, data, "y"))
  given <- tidy(seeded_stress(fit, formulas = list(a = . ~ . - x, b = ~x)))
  expect_equal(given$bias, tidy(seeded_stress(fit))$bias)
  expect_identical(unique(given$model), c("right model", "a", "b"))
  expect_error(ps_stress(fit, formulas = ~gappy), class = "equipoise_error_missing")
  expect_error(ps_stress(fit, formulas = ~ x + y), class = "equipoise_error_two_roles")
  expect_error(ps_stress(fit, formulas = y ~ x), class = "equipoise_error_formula")
  expect_error(ps_stress(fit, formulas = list(`right model` = ~x)), class = "equipoise_error_argument")
})

test_that("scaling multiplies the linear predictor and keeps the share treated", {
  data <- stress_data()
  for (link in c("logit", "probit")) {
    fit <- psweight(z ~ x + w, data, "y", score = link)
    model <- glm(z ~ x + w, binomial(link), data, control = list(epsilon = 1e-14))
    scores <- stress_scores(fit, c(1, 2.5))
    expect_equal(scores[[1]], fitted(model), ignore_attr = TRUE, tolerance = 1e-6)
    predictor <- binomial(link)$linkfun(scores[[2]])
    expect_equal(diff(predictor), 2.5 * diff(predict(model)), ignore_attr = TRUE, tolerance = 1e-6)
    expect_equal(mean(scores[[2]]), mean(scores[[1]]))
  }
})

test_that("outcomes come from lm()'s fit, with or without interactions", {
  data <- stress_data()
  fit <- psweight(z ~ x + w, data, "y")
  for (heterogeneous in c(TRUE, FALSE)) {
    model <- lm(if (heterogeneous) y ~ z * (x + w) else y ~ z + x + w, data)
    outcome <- stress_outcome(fit, heterogeneous)
    expect_equal(outcome$means[, 2], predict(model, transform(data, z = 1)), ignore_attr = TRUE)
    expect_equal(sqrt(mean(unlist(outcome$residuals)^2)), sigma(model))
  }
  tiny <- psweight(z ~ w, data.frame(z = c(0, 1, 0, 1), w = 1:4, y = c(1, 5, 2, 3)), "y")
  expect_error(ps_stress(tiny), class = "equipoise_error_too_few_rows")
})

test_that("a constant effect is every weight's estimand, and risks stop at their bounds", {
  data <- stress_data()
  truth <- function(fit, effect) tidy(seeded_stress(fit, formulas = list(), true_effect = effect, replicates = 2))$truth
  fit <- psweight(z ~ x + w, data, "y", c("ipw", "overlap"))
  expect_equal(truth(fit, c(0, -2)), c(0, 0, -2, -2))
  expect_equal(truth(update(fit, outcome = "event", effect = "ratio"), log(0.5)), log(c(0.5, 0.5)))
  odds <- truth(update(fit, outcome = "event", effect = "odds_ratio"), 1)
  expect_true(all(odds > 0 & odds < 1))
  expect_warning(bounded <- truth(update(fit, outcome = "event"), 0.5), class = "equipoise_warning_true_effect")
  expect_true(all(bounded < 0.5))
})
