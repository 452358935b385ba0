local_small_samples()

test_that("the sweep equals the sum of squared influence values, for every kind of weight and score", {
  data <- survival_data(600)
  weights <- list("ipw", "stabilized", "treated", "matching", tilt_trim(0.1), tilt_trim(0.1, refit = FALSE))
  names(weights) <- letters[seq_along(weights)]
  expect_curves_match_effects(survival_fit(data, weight = weights))
  expect_curves_match_effects(survival_fit(data, weight = weights, score = "probit", cluster = "site"))
  expect_curves_match_effects(survival_fit(data, variance = "fixed", cluster = "site"))
  expect_curves_match_effects(survival_fit(data,
    formula = arm ~ x1 + x2, outcome = Surv(day, status) ~ 1, weight = c("entropy", "ipw"), cluster = "site",
    sampling_weights = "s", by = "group"
  ))
})

test_that("the sweep stays accurate to the last event, when the late weights are tiny", {
  data <- survival_data()
  data$s <- exp(-2.5 * data$time)
  fit <- survival_fit(data, sampling_weights = "s", cluster = "site", formula = z ~ x1)
  last <- min(tapply(data$time, data$z, max))
  expect_curves_match_effects(fit, last * c(0.9, 1), tolerance = 1e-6)
})

test_that("weighted numbers at risk are on the scale of weights()", {
  data <- survival_data()
  fit <- survival_fit(data, sampling_weights = "s")
  expect_equal(ps_survival(fit, times = 2)$weighted.risk, c(rowsum(weights(fit) * (data$time >= 2), data$z)))
})

test_that("an arm within one cluster has no band", {
  data <- transform(survival_data(), site = ifelse(z == 1, 0, site))
  curves <- ps_survival(suppressWarnings(survival_fit(data, cluster = "site")))
  expect_true(all(is.na(curves$conf.low)) && !anyNA(curves$estimate))
})

test_that("a survey's strata, finite populations and calibration count at every time", {
  skip_if_not_installed("survey")
  data <- transform(survival_data(), sites = 10)
  data$x1[1:5] <- NA
  design <- survey::svydesign(~site, strata = ~stratum, weights = ~s, fpc = ~sites, data = data)
  design <- survey::postStratify(design, ~x3, data.frame(x3 = 0:1, Freq = c(500, 700)))
  fit <- suppressMessages(survival_fit(design, weight = c("ipw", "overlap"), by = "group"))
  suppressMessages(expect_curves_match_effects(fit))
  suppressMessages(expect_curves_match_effects(fit, 2))

  fit <- suppressMessages(update(fit, by = NULL, weight = "overlap"))
  curves <- ps_survival(fit)
  own <- curves[curves$arm == "1" & curves$time < 5, ]
  means <- suppressMessages(ps_means(update(fit, effect = effect_survival(own$time))))
  expect_equal(own$std.error, means$std.error[means$arm == "1"])
})

test_that("a large survey's design effect is interpolated closely", {
  skip_on_cran()
  skip_if_not_installed("survey")
  data <- transform(survival_data(4000), sites = 10)
  fit <- survival_fit(survey::svydesign(~site, strata = ~stratum, weights = ~s, fpc = ~sites, data = data))
  expect_gt(4000 * sum(data$status), 4e6)
  curves <- ps_survival(fit)
  own <- curves[curves$arm == "1" & curves$time > 0.5 & curves$time < 9, ][seq(1, 1000, 25), ]
  exact <- ps_survival(fit, times = own$time)
  expect_lt(max(abs(own$std.error / exact$std.error[exact$arm == "1"] - 1)), 0.02)
})

test_that("replicate weights give the variance of the survey package", {
  skip_if_not_installed("survey")
  withr::local_seed(1)
  design <- survey::svydesign(~site, strata = ~stratum, weights = ~s, data = survival_data(600))
  jackknife <- survey::as.svrepdesign(design, "JKn", mse = TRUE)
  expect_curves_match_effects(survival_fit(jackknife, weight = list("overlap", tilt_trim(0.1))), tolerance = 1e-6)
  bootstrap <- survey::as.svrepdesign(design, "subbootstrap", replicates = 20)
  expect_curves_match_effects(survival_fit(bootstrap, by = "group"), tolerance = 1e-6)
})

test_that("the bootstrap draws as psweight() does, whatever the number of threads", {
  for (cluster in list(NULL, "site")) {
    withr::local_seed(5)
    fit <- survival_fit(survival_data(600),
      effect = effect_survival(2), variance = variance_bootstrap(50), by = "group", cluster = cluster
    )
    means <- ps_means(fit)
    curves <- withr::with_seed(5, ps_survival(fit, times = 2))
    expect_equal(curves$std.error, means$std.error[order(means$subgroup)])
  }
  with_threads <- function(count) {
    withr::with_options(list(equipoise.threads = count), withr::with_seed(1, ps_survival(fit)))
  }
  expect_identical(with_threads(1), with_threads(2))
})

test_that("replicates that fail are counted, and a survey can't do without them", {
  withr::local_seed(1)
  fit <- suppressWarnings(survival_by_hand(variance = variance_bootstrap(200)))
  expect_warning(curves <- ps_survival(fit), class = "equipoise_warning_replicates_failed")
  expect_false(anyNA(curves$std.error))

  skip_if_not_installed("survey")
  data <- survival_data()
  weights <- cbind(data$z, 1, 2) * data$s
  design <- survey::svrepdesign(data = data, repweights = weights, weights = ~s, type = "bootstrap")
  expect_warning(curves <- ps_survival(suppressWarnings(survival_fit(design))), "no band")
  expect_true(all(is.na(curves$std.error[curves$time > 0])))
})

test_that("a learner's scores are reused", {
  withr::local_seed(1)
  learner <- function(x, treatment, new_x) plogis(new_x$x1 + runif(1))
  fit <- survival_fit(score = score_learner(learner), effect = effect_survival(2))
  expect_equal(ps_survival(fit, times = 2)[c("estimate", "std.error")], ps_means(fit)[c("estimate", "std.error")])
})
