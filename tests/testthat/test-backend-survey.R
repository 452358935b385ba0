local_small_samples()

skip_if_not_installed("survey")

data <- stack_data()
data$sites <- 20
model <- z ~ x1 + x2
design <- survey::svydesign(~site, strata = ~stratum, weights = ~s, fpc = ~sites, data = data)
calibrated <- survey::calibrate(design, ~ x3 + x2, c(1200, 500, 620))

# The variance of the total of the stack's influence values over the weights.
expect_survey_stack <- function(design, weights = list("ipw", "overlap"), references = weights) {
  s <- weights(design)
  used <- s > 0 & !is.na(design$variables$y)
  reference <- stack_analysis(model, design$variables[used, ], y ~ x1, references, family = "gaussian", s = s[used])
  values <- matrix(0, length(s), length(weights))
  values[used, ] <- reference$influence / s[used]
  fit <- suppressMessages(psweight(model, design, y ~ x1, weights))
  expect_equal(unname(coef(fit)), reference$estimate)
  expect_same_covariance(vcov(fit), vcov(survey::svytotal(values, design)))
  fit
}

# The estimate in plain R, for survey::withReplicates().
ipw_by_hand <- function(s, data) {
  x <- model.matrix(model, data)
  e <- glm.fit(x, data$z, s / mean(s), family = quasibinomial(), control = list(epsilon = 1e-13))$fitted.values
  weighted.mean(data$y, s * data$z / e) - weighted.mean(data$y, s * (1 - data$z) / (1 - e))
}

test_that("with fixed weights, the result is svyglm()'s", {
  fit <- psweight(model, design, "y", variance = "fixed")
  data$w <- weights(fit)
  peer <- survey::svyglm(y ~ z, survey::svydesign(~site, strata = ~stratum, weights = ~w, fpc = ~sites, data = data))
  expect_equal(c(coef(fit), sqrt(vcov(fit))), coef(summary(peer))["z", 1:2], ignore_attr = TRUE)
  expect_identical(tidy(fit)$df, 25)
  expect_identical(augment(fit)$y, data$y)
})

test_that("strata, clusters, calibration, subsets and missing values match the stack", {
  expect_survey_stack(design, list("treated", tilt_trim()), list("treated", stack_trim(0.1)))
  expect_survey_stack(calibrated)
  expect_survey_stack(subset(design, x2 > 0 & site > 3))
  expect_survey_stack(subset(calibrated, x2 > 0 & site > 3))
  expect_survey_stack(update(design, y = ifelse(x2 > 1.5, NA, y)))
})

test_that("a design of clusters alone is the argument `cluster`", {
  expect_equal(
    tidy(psweight(arm ~ x1, survey::svydesign(~site, weights = ~s, data = data), "y")),
    tidy(psweight(arm ~ x1, data, "y", cluster = "site", sampling_weights = "s"))
  )
})

test_that("subgroups are domains, with the degrees of freedom that they reach", {
  withr::local_seed(1)
  regional <- update(calibrated, region = site <= 10)
  for (whole in list(regional, survey::as.svrepdesign(update(design, region = site <= 10)))) {
    table <- tidy(psweight(model, whole, "y", by = "region"))
    figures <- c("estimate", "std.error", "df")
    alone <- suppressMessages(psweight(model, subset(whole, region), "y"))
    expect_equal(table[2, figures], tidy(alone)[figures], ignore_attr = TRUE)
    expect_lt(table$df[[2]], 10)
  }
})

test_that("replicate weights fit the score again, as withReplicates() does", {
  withr::local_seed(1)
  plain <- survey::svydesign(~site, strata = ~stratum, weights = ~s, data = data)
  pairs <- survey::svydesign(~site, strata = ~ I(site %% 15), weights = ~s, data = data)
  designs <- list(
    survey::as.svrepdesign(design), survey::as.svrepdesign(plain, "subbootstrap", replicates = 20, mse = TRUE),
    subset(survey::as.svrepdesign(pairs, "Fay", fay.rho = 0.3), x2 > -0.5)
  )
  for (replicated in designs) {
    peer <- survey::withReplicates(replicated, ipw_by_hand)
    table <- tidy(psweight(model, replicated, "y", "ipw"))
    expect_equal(c(table$estimate, table$std.error), unname(c(coef(peer), survey::SE(peer))), tolerance = 1e-6)
    expect_equal(table$df, survey::degf(replicated))
  }
})

test_that("bootstrap weights trim again, but a jackknife holds the rows kept", {
  withr::local_seed(1)
  plain <- survey::svydesign(~site, weights = ~s, data = data)
  trim_again <- function(s, data) {
    e <- glm.fit(model.matrix(model, data), data$z, s, family = quasibinomial())$fitted.values
    ipw_by_hand(s * (abs(e - 0.5) <= 0.35), data)
  }
  error <- function(design) tidy(psweight(model, design, "y", tilt_trim(0.15)))$std.error
  bootstrap <- survey::as.svrepdesign(plain, "bootstrap", replicates = 20)
  expect_equal(error(bootstrap), c(survey::SE(survey::withReplicates(bootstrap, trim_again))), tolerance = 1e-6)

  jackknife <- survey::as.svrepdesign(plain)
  fit <- psweight(model, jackknife, "y", tilt_trim(0.15))
  held <- function(s, data) ipw_by_hand(s * (weights(fit) > 0), data)
  expect_equal(error(jackknife), c(survey::SE(survey::withReplicates(jackknife, held))), tolerance = 1e-6)
  expect_match(format(fit), "rows kept as fixed", all = FALSE)
})

test_that("there is no standard error if an arm lies in one unit, or a replicate fails", {
  data$site[data$z == 1] <- 1
  lone <- survey::svydesign(~site, weights = ~s, data = data)
  expect_warning(fit <- psweight(model, lone, "y"), class = "equipoise_warning_no_variance")
  expect_identical(tidy(fit)$std.error, NA_real_)
  jackknife <- survey::as.svrepdesign(lone)
  expect_warning(fit <- psweight(model, jackknife, "y"), class = "equipoise_warning_replicates_failed")
  expect_identical(tidy(fit)$std.error, NA_real_)
})

test_that("what a design can't serve is refused", {
  jackknife <- survey::as.svrepdesign(design)
  two_phase <- survey::twophase(list(~1, ~1), subset = ~ I(x3 == 1), data = data)
  calls <- expression(
    psweight(model, design, cluster = "site"), psweight(model, design, sampling_weights = "s"),
    psweight(model, design, "y", variance = variance_bootstrap()), psweight(model, jackknife, "y", variance = "fixed"),
    psweight(model, two_phase), psweight(model, jackknife, score = score_learner(function(x, z, new_x, weights) 0.5))
  )
  for (call in calls) expect_error(eval(call), class = "equipoise_error_combination", label = deparse(call))

  lonely <- survey::svydesign(~site, strata = ~ I(site == 1), weights = ~s, data = data)
  expect_error(psweight(model, lonely, "y"), "only one PSU", class = "equipoise_error_survey")
  negative <- survey::svrepdesign(
    data = data, weights = ~s, repweights = data$s * cbind(data$x2, 1, 2), type = "bootstrap", combined.weights = TRUE
  )
  expect_error(psweight(model, negative, "y"), "negative", class = "equipoise_error_survey")
})

test_that("a dot leaves out the design's own columns", {
  columns <- data[c("z", "x1", "y", "site", "stratum", "s")]
  small <- survey::svydesign(~site, strata = ~stratum, weights = ~s, data = columns)
  expect_equal(coef(suppressMessages(psweight(z ~ ., small, "y"))), coef(psweight(z ~ x1, small, "y")))
})
