# Estimates and joint covariances against the numerical stack of helper-stack.R.

data <- stack_data()
two_arms <- z ~ x1 + x2 + x3
three_arms <- arm ~ x1 + x2 + x3

# Each weight as the package takes it, and as the reference does.
for_any_arms <- list(
  ipw = list("ipw", "ipw"), stabilized = list("stabilized", "stabilized"), treated = list("treated", "treated"),
  overlap = list("overlap", "overlap"), matching = list("matching", "matching"), entropy = list("entropy", "entropy"),
  trim = list(tilt_trim(0.12), stack_trim(0.12)),
  trim_once = list(tilt_trim(0.12, refit = FALSE), stack_trim(0.12, refit = FALSE)),
  clip = list(tilt_truncate(alpha = 0.15), stack_weight(limits = function(w) 1 / c(0.85, 0.15)))
)
for_two_arms <- c(for_any_arms, list(
  control = list("control", "control"),
  beta = list(tilt_beta(3.5), stack_weight(function(e, at) (e[, 1] * e[, 2])^2.5)),
  trapezoid = list(
    tilt_trapezoid(3), stack_weight(function(e, at) ifelse(3 * stack_least(at, at) < 1, 3 * stack_least(e, at), 1))
  ),
  custom = list(tilt_custom(function(e) e^2 * (1 - e)), stack_weight(function(e, at) e[, 2]^2 * e[, 1]))
))

expect_stack <- function(formula, outcome, weights, ..., weighted = FALSE, clustered = FALSE) {
  fit <- psweight(formula, data, outcome, lapply(weights, `[[`, 1), ...,
    treated = if (identical(formula, three_arms)) "b", sampling_weights = if (weighted) "s",
    cluster = if (clustered) "site"
  )
  reference <- stack_analysis(formula, data, outcome, lapply(weights, `[[`, 2), ...,
    s = if (weighted) data$s else rep(1, nrow(data)), cluster = if (clustered) data$site
  )
  expect_matches_stack(fit, reference)
  expect_equal(unname(sapply(names(weights), weights, object = fit)), reference$weights, tolerance = 1e-7)
}

test_that("every weight matches the stack under each variance, normalised or not", {
  for (variance in c("sandwich", "zhou2020", "fixed")) {
    expect_stack(two_arms, y ~ 1, for_two_arms, variance = variance)
    expect_stack(two_arms, y ~ 1, for_two_arms, variance = variance, normalize = FALSE)
  }
})

test_that("probit scores and offsets in the score match the stack", {
  expect_stack(two_arms, y ~ 1, for_two_arms, score = "probit")
  expect_stack(z ~ x1 + offset(-0.5 * x2), y ~ 1, for_any_arms)
  expect_stack(z ~ x1 + offset(-0.3 * x2), y ~ 1, for_any_arms, score = "probit", weighted = TRUE)
})

test_that("augmented estimators match the stack in each family, with offsets", {
  expect_stack(two_arms, y ~ x1 + x2 + offset(x3), for_two_arms, family = "gaussian")
  expect_stack(two_arms, event ~ x1 + offset(x2 / 3), for_any_arms, family = "binomial", effect = "odds_ratio")
  expect_stack(two_arms, count ~ x1 + offset(log(exposure)), for_any_arms, family = "poisson", effect = "ratio")
})

test_that("augmentation combines with the other variances, and with Horvitz-Thompson", {
  expect_stack(two_arms, y ~ x1, for_any_arms, family = "gaussian", variance = "fixed")
  expect_stack(two_arms, y ~ x1, for_any_arms, family = "gaussian", variance = "zhou2020", score = "probit")
  expect_stack(two_arms, y ~ x1, for_any_arms, family = "gaussian", normalize = FALSE, score = "probit")
})

test_that("sampling weights and clusters match the stack", {
  expect_stack(two_arms, y ~ 1, for_two_arms, weighted = TRUE)
  expect_stack(two_arms, event ~ 1, for_any_arms, clustered = TRUE, effect = c("difference", "ratio", "odds_ratio"))
  expect_stack(two_arms, y ~ 1, for_any_arms, weighted = TRUE, clustered = TRUE, normalize = FALSE, variance = "fixed")
})

test_that("three arms match the stack", {
  expect_stack(three_arms, y ~ 1, for_any_arms)
  expect_stack(three_arms, y ~ 1, for_any_arms, variance = "zhou2020", weighted = TRUE)
  expect_stack(three_arms, y ~ x1, for_any_arms, family = "gaussian", normalize = FALSE)
})

test_that("an augmented, clustered ratio with three arms and sampling weights matches the stack", {
  expect_stack(three_arms, count ~ x1 + offset(log(exposure)), for_any_arms,
    family = "poisson", effect = c("difference", "ratio"), weighted = TRUE, clustered = TRUE
  )
})

test_that("multinomial scores are those of nnet", {
  skip_if_not_installed("nnet")
  peer <- nnet::multinom(three_arms, data, weights = s, trace = FALSE, reltol = 1e-14)
  scores <- fitted(psweight(three_arms, data, sampling_weights = "s"))
  expect_equal(scores, fitted(peer), tolerance = 1e-6, ignore_attr = "dimnames")
})

test_that("rescaling the sampling weights changes only the scale of the weights", {
  weights <- list("overlap", "stabilized", tilt_trim("optimal"), tilt_trim_quantile(), tilt_truncate(0.9))
  fit <- psweight(two_arms, data, y ~ x1, weights, sampling_weights = "s")
  scaled <- update(fit, data = transform(data, s = s * 1e6))
  expect_equal(tidy(scaled), tidy(fit))
  expect_equal(weights(scaled), 1e6 * weights(fit))
})

test_that("subgroups equal separate calls, row for row", {
  weights <- list("overlap", trim = tilt_trim(0.1), tilt_trim_quantile(), "stabilized")
  for (cluster in list(NULL, "site")) {
    fit <- psweight(two_arms, data, y ~ x1, weights, by = "group", sampling_weights = "s", cluster = cluster)
    for (group in unique(data$group)) {
      rows <- data$group == group
      alone <- update(fit, data = data[rows, ], by = NULL)
      figures <- c("estimate", "std.error", "df", "conf.low", "n", "variance_inflation")
      expect_equal(tidy(fit)[tidy(fit)$subgroup == group, figures], tidy(alone)[figures], ignore_attr = TRUE)
      expect_equal(weights(fit, "trim")[rows], weights(alone, "trim"))
      expect_equal(fitted(fit, "trim")[rows], fitted(alone, "trim"))
    }
  }
})

test_that("subgroups are independent unless they share clusters", {
  fit <- psweight(z ~ x1 + x2, data, "y", by = "x3")
  expect_identical(vcov(fit)[1, 2], 0)
  influence <- sapply(0:1, function(level) {
    rows <- data$x3 == level
    replace(numeric(nrow(data)), rows, stack_analysis(z ~ x1 + x2, data[rows, ], y ~ 1, "overlap")$influence)
  })
  clustered <- update(fit, cluster = "site")
  expect_true(all(table(data$site, data$x3) > 0))
  expect_same_covariance(vcov(clustered), stack_covariance(influence, data$site))
})
