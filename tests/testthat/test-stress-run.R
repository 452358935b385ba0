local_small_samples()

test_that("there is no bias under the right model, and the known bias without a strong confounder", {
  data <- stress_data()
  fit <- psweight(z ~ x, data, "y", c("ipw", "overlap", "treated"))
  stress <- tidy(seeded_stress(fit, replicates = 1000))
  # With one binary covariate both models are saturated, so the simulation's population is the data's own cells.
  means <- tapply(data$y, data[c("x", "z")], mean)
  e <- tapply(data$z, data$x, mean)
  truth <- vapply(list(1, e * (1 - e), e), function(h) weighted.mean(means[, 2] - means[, 1], table(data$x) * h), 0)
  crude <- mean(data$y[data$z == 1]) - mean(data$y[data$z == 0])
  expect_identical(unique(stress$model), c("right model", "without x"))
  expect_equal(stress$truth, rep(truth, 2))
  expect_lt(max(abs(stress$bias - c(0, 0, 0, crude - truth)) / stress$bias_mcse), 4)
  expect_gt(min(stress$bias[4:6]), 1)
  expect_lt(max(abs(stress$coverage[1:3] - 0.95) / stress$coverage_mcse[1:3]), 4)
  expect_lt(max(stress$coverage[4:6]), 0.05)
  expect_equal(stress$sd[1:3], tidy(fit)$std.error, tolerance = 0.1)
})

test_that("binary and count outcomes, ratios and the probit score are unbiased under the right model", {
  data <- stress_data(1500)
  fits <- list(
    psweight(z ~ x + w, data, "event", c("ipw", "overlap"), effect = "odds_ratio", score = "probit"),
    psweight(z ~ x + w, data, count ~ w, c("ipw", "overlap"), effect = "ratio", family = "poisson"),
    psweight(z ~ x + w, data, "y", c("ipw", "overlap"), normalize = FALSE, variance = variance_bootstrap(2))
  )
  for (fit in fits) {
    stress <- tidy(seeded_stress(fit, formulas = ~w, replicates = 200))
    expect_lt(max(abs(stress$bias / stress$bias_mcse)[1:2]), 4)
    expect_gt(min((stress$bias / stress$bias_mcse)[3:4]), 10)
    expect_equal(stress$se[1:2] / stress$sd[1:2], c(1, 1), tolerance = 0.2)
    expect_equal(stress$truth[1:2], tidy(fit)$estimate, tolerance = 0.1)
  }
})

test_that("a right outcome model protects an augmented estimator", {
  stress <- seeded_stress(psweight(z ~ x, stress_data(), y ~ x, "ipw"), weight = "ipw", replicates = 200)
  expect_lt(max(abs(tidy(stress)$bias / tidy(stress)$bias_mcse)), 4)
  expect_output(print(stress), "augmented")
})

test_that("worse overlap hurts ipw more than overlap weights, which a lone weight is compared with", {
  stress <- tidy(seeded_stress(psweight(z ~ x + w, stress_data(), "y", "ipw"), scale = c(1, 3), replicates = 100))
  expect_identical(unique(stress$weight), c("ipw", "overlap", "matching", "entropy"))
  rmse <- with(subset(stress, model == "right model"), tapply(rmse, list(weight, scale), c))
  expect_gt(rmse["ipw", "3"] / rmse["ipw", "1"], 1.3 * rmse["overlap", "3"] / rmse["overlap", "1"])
})

test_that("the seed fixes a test, which survives saveRDS()", {
  fit <- psweight(z ~ x + w, stress_data(), "y")
  stress <- seeded_stress(fit)
  rlang::local_options(equipoise.threads = 1)
  expect_identical(seeded_stress(fit), stress)
  expect_identical(unserialize(serialize(stress, NULL)), stress)
  stress$format_version <- 99L
  expect_error(tidy(stress), class = "equipoise_error_format")
})

test_that("what can't be simulated is refused", {
  data <- transform(stress_data(), group = seq_along(x) %% 3, share = plogis(y))
  fit <- psweight(z ~ x, data, "y")
  refused <- list(
    "clusters" = list(cluster = "group"), "subgroups" = list(by = "group"), "two arms" = list(formula = group ~ x),
    "sampling" = list(sampling_weights = "share"), "given" = list(score = score_given(fitted(fit))),
    "event" = list(outcome = Surv(share, event) ~ 1), "fractional" = list(outcome = share ~ x, family = "binomial"),
    "offset" = list(formula = z ~ x + offset(w))
  )
  for (text in names(refused)) {
    expect_error(ps_stress(do.call(update, c(list(fit), refused[[text]]))), text, class = "equipoise_error_combination")
  }
  expect_error(ps_stress(psweight(z ~ x, data)), class = "equipoise_error_no_outcome")
  for (bad in list(list(scale = 0), list(scale = "2"), list(heterogeneous = NA), list(formulas = "x"))) {
    expect_error(do.call(ps_stress, c(list(fit), bad)), class = "equipoise_error_argument")
  }
})

test_that("size is the nominal one, and power that of the normal formula, at each sample size", {
  data <- stress_data()
  fit <- psweight(z ~ x, data, "y", c("ipw", "overlap"))
  stress <- tidy(seeded_stress(fit, formulas = list(), n = c(200, 800), true_effect = c(0, 0.25), replicates = 500))
  expect_identical(stress$n, rep(c(200L, 200L, 800L, 800L), 2))
  # With a saturated score, ipw reaches the efficiency bound.
  e <- ave(data$z, data$x)
  variances <- tapply(resid(lm(y ~ z * x, data))^2, data$z, mean)
  ipw <- subset(stress, weight == "ipw")
  shift <- ipw$true_effect / sqrt(mean(variances[[2]] / e + variances[[1]] / (1 - e)) / ipw$n)
  expect_lt(max(abs(ipw$rejected - pnorm(shift - 1.96) - pnorm(-shift - 1.96)) / ipw$rejected_mcse), 4)
  for (bad in list(list(n = 5), list(n = "9"), list(true_effect = NA_real_))) {
    expect_error(do.call(ps_stress, c(list(fit), bad)), class = "equipoise_error_argument")
  }
  expect_error(ps_stress(fit, n = 1e9), class = "equipoise_error_limit")
})

test_that("a fit's small-sample variance is the one that is stressed, and covers more in a small study", {
  fit <- psweight(z ~ x + w, stress_data(), "y", c("ipw", "overlap"))
  coverage <- function(fit) tidy(quietly(seeded_stress(fit, formulas = list(), n = 30, replicates = 400)))$coverage
  expect_true(all(coverage(update(fit, variance = "small_sample")) > coverage(fit) + 0.02))
})
