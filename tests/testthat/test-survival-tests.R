local_small_samples()

test_that("each period's ratio is that of a Cox model on its part of follow-up", {
  skip_if_not_installed("survival")
  data <- cohort_data()
  fit <- cohort_fit(data, effect = effect_hazard_ratio(breaks = c(6, 2)), variance = "fixed")
  rows <- survival::survSplit(
    data = transform(data, w = weights(fit), id = seq_along(time), status = cause == 1), cut = c(2, 6), end = "time",
    event = "status", episode = "period"
  )
  cox <- survival::coxph(
    survival::Surv(tstart, time, status) ~ z:factor(period), rows,
    weights = w, cluster = id, ties = "breslow"
  )
  expect_equal(unname(coef(fit)), unname(coef(cox)), tolerance = 1e-7)
  expect_equal(unname(vcov(fit)), unname(vcov(cox)), tolerance = 1e-6)
  expect_identical(tidy(fit)$time, c(2, 6, Inf))
  expect_match(format(fit), "2 to 6", all = FALSE)

  contrasts <- rbind(c(-1, 1, 0), c(-1, 0, 1))
  differences <- contrasts %*% coef(cox)
  statistic <- c(t(differences) %*% solve(contrasts %*% vcov(cox) %*% t(contrasts), differences))
  test <- subset(summary(fit)$hazard_tests, test == "proportionality")
  expect_equal(test$p.value, pchisq(statistic, 2, lower.tail = FALSE), tolerance = 1e-6)
})

test_that("the log-rank test of several arms is coxph()'s robust score test", {
  skip_if_not_installed("survival")
  data <- cohort_data()
  fit <- cohort_fit(data, formula = arm ~ x1, variance = "fixed", effect = effect_hazard_ratio("efron"))
  cox <- survival::coxph(
    survival::Surv(time, cause == 1) ~ arm, cbind(data, w = weights(fit)), weights = w, robust = TRUE
  )
  test <- summary(fit)$hazard_tests[1, ]
  expect_equal(test$df1 * test$statistic, c(cox$rscore), tolerance = 1e-6)
  expect_output(print(summary(fit)), "Weighted log-rank")
})

test_that("hazards that cross get a finding, until they have periods", {
  withr::local_seed(1)
  data <- data.frame(z = rep(0:1, 200), x = rnorm(400))
  data$time <- rweibull(400, 0.7 + 1.3 * data$z)
  fit <- psweight(z ~ x, data, Surv(time) ~ 1)
  expect_true("nonproportional_hazards" %in% ps_check(fit)$check)
  expect_false("nonproportional_hazards" %in% ps_check(update(fit, effect = effect_hazard_ratio(breaks = 1)))$check)
  alike <- data.frame(z = rep(0:1, each = 200), time = data$time[1:200])
  expect_false("nonproportional_hazards" %in% ps_check(psweight(z ~ 1, alike, Surv(time) ~ 1))$check)
  few <- ps_check(update(fit, effect = effect_hazard_ratio(breaks = sort(data$time[data$z == 1], TRUE)[[4]])))
  expect_match(few$message[few$check == "few_events"], "only 3 events in the period after")
})

test_that("the number needed to treat inverts the difference and its limits", {
  data <- cohort_data()
  fit <- cohort_fit(
    data, outcome = Surv(time, status) ~ 1, effect = list(effect_risk(6), effect_survival(6), effect_rmst(6))
  )
  needed <- summary(fit)$numbers_needed
  gain <- tidy(fit)[2, ]
  expect_equal(needed$estimate, rep(1 / gain$estimate, 2))
  expect_equal(c(needed$conf.low, needed$conf.high), rep(1 / c(gain$conf.high, gain$conf.low), each = 2))
  table <- data.frame(
    weight = "w", effect = "risk", subgroup = NA, time = NA, estimate = 20, conf.low = 8, conf.high = -40
  )
  expect_match(format_numbers_needed(table, fit)[[4]], "8.0 for one fewer, through infinity, to 40.0 for one more")
  expect_null(summary(psweight(z ~ x1, data, "time"))$numbers_needed)
})

test_that("a quantile is survfit()'s, with Woodruff's standard error", {
  skip_if_not_installed("survival")
  data <- survival_data(600)
  fit <- survival_fit(data, effect = effect_quantile(c(0.25, 0.5)))
  curves <- survival::survfit(
    survival::Surv(time, status) ~ z, cbind(data, w = weights(fit)), weights = w, se.fit = FALSE
  )
  quantiles <- function(probs) quantile(curves, probs, conf.int = FALSE)
  expect_equal(ps_means(fit)$estimate, c(t(quantiles(c(0.25, 0.5)))))
  treated <- ps_means(fit)[4, ]
  error <- ps_survival(fit, times = treated$estimate)$std.error[[2]]
  expect_equal(
    treated$std.error, unname(diff(quantiles(0.5 + c(-1, 1) * qnorm(0.975) * error)[2, ])) / (2 * qnorm(0.975))
  )
})

test_that("a quantile that a curve barely reaches gets a finding, and one beyond it no estimate", {
  data <- data.frame(z = 0:1, time = 1:100, status = rep(1:0, c(94, 6)))
  expect_warning(
    fit <- psweight(z ~ 1, data, Surv(time, status) ~ 1, effect = effect_quantile(c(0.5, 0.9, 0.95))),
    "reaches\\s+only\\s+0.94",
    class = "equipoise_warning_follow_up"
  )
  expect_identical(unname(coef(fit)), c(1, 1, NA))
  expect_true("few_at_risk" %in% ps_check(fit)$check)
})

test_that("a rate counts the cause's events over the time from entry", {
  data <- cohort_data()
  fit <- cohort_fit(data, outcome = Surv(entry, time, cause) ~ 1, effect = effect_rate())
  sums <- rowsum(weights(fit) * cbind(data$cause == 1, data$time - data$entry), data$z)
  expect_equal(ps_means(fit)$estimate, unname(sums[, 1] / sums[, 2]))
})

test_that("a ratio is that of the arms' own values", {
  fit <- cohort_fit(
    effect = lapply(list(effect_risk, effect_survival, effect_rmst, effect_time_lost), \(f) f(6, scale = "ratio"))
  )
  means <- ps_means(fit)
  expect_equal(
    unname(coef(fit, exponentiate = TRUE)), means$estimate[means$arm == "1"] / means$estimate[means$arm == "0"]
  )
  expect_error(cohort_fit(effect = "risk_ratio"), "scale", class = "equipoise_error_argument")
  expect_error(effect_hazard_ratio(breaks = 0), class = "equipoise_error_argument")
  expect_error(
    cohort_fit(effect = lapply(1:2, \(at) effect_hazard_ratio(breaks = at))), class = "equipoise_error_argument"
  )
})

test_that("a test that can't be run is said not to be", {
  skip_if_not_installed("survey")
  design <- survey::svydesign(
    ~1, strata = ~ I(time == 12 & x1 == min(x1[time == 12])), weights = ~s, data = cohort_data()
  )
  fit <- withr::with_options(list(survey.lonely.psu = "adjust"), cohort_fit(design))
  expect_true("not_run" %in% withr::with_options(list(survey.lonely.psu = "fail"), ps_check(fit))$check)
})
