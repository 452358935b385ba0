local_small_samples()

late_fit <- function(entry, time, status, ...) {
  data <- data.frame(z = rep(1:0, c(length(time), 4)), entry = c(entry, 0, 0, 0, 0), time = c(time, 2, 4, 20, 20))
  psweight(z ~ 1, cbind(data, status = c(status, 1, 1, 0, 0)), Surv(entry, time, status) ~ 1, ...)
}

test_that("a row is at risk after its entry, and up to its exit", {
  fit <- late_fit(c(0, 0, 1, 2, 2.5), c(1, 3, 2, 5, 4), c(1, 0, 1, 0, 1), effect = effect_survival(4))
  expect_equal(ps_means(fit)$estimate, c(1 / 2, 1 / 2 * 1 / 2 * 1 / 2))
  curve <- subset(ps_survival(fit, times = c(1, 1.5, 2.2, 2.5, 3)), arm == "1")
  expect_equal(curve$n.risk, c(2, 2, 2, 2, 3))
})

test_that("follow-up cut into episodes gives the same result, clustered by person", {
  data <- transform(cohort_data(), id = seq_along(time), entry = 0, e = plogis(0.6 * x1))
  episodes <- rbind(transform(data, time = time / 2, cause = 0), transform(data, entry = time / 2))
  figures <- function(data) {
    tidy(cohort_fit(data,
      outcome = Surv(entry, time, cause) ~ 1, cluster = "id", score = score_given("e"), effect = reference_effects(7)
    ))[c("estimate", "std.error")]
  }
  expect_equal(figures(episodes), figures(data))
})

test_that("nothing is estimated across a gap, or before the first entry", {
  gap <- function(...) late_fit(c(0, 0, 6, 6), c(1, 3, 8, 9), c(1, 0, 1, 0), ...)
  expect_error(gap(effect = effect_risk(7)), "nobody\\s+at\\s+risk", class = "equipoise_error_follow_up")
  expect_warning(curves <- ps_survival(fit <- gap(effect = effect_risk(3))), class = "equipoise_warning_follow_up")
  expect_identical(max(curves$time[curves$arm == "1"]), 3)
  expect_error(ps_survival(fit, times = 7), "nobody\\s+at\\s+risk", class = "equipoise_error_follow_up")
  # The curve would fall to 0, although others are seen alive later.
  expect_error(late_fit(c(0, 3), c(3, 9), c(1, 0), effect = effect_risk(4)), class = "equipoise_error_follow_up")
  expect_error(
    late_fit(c(2, 3), c(5, 9), c(1, 0), effect = effect_risk(2)), "enters", class = "equipoise_error_follow_up"
  )
})

test_that("impossible entries are refused", {
  expect_error(late_fit(c(0, 3), c(3, 3), c(1, 0)), "row\\s+2", class = "equipoise_error_survival")
  expect_error(late_fit(c(-1, 0), c(3, 3), c(1, 0)), class = "equipoise_error_negative_time")
  expect_error(
    cohort_fit(outcome = Surv(entry, time, cause) ~ 1, effect = effect_hazard_ratio(type = "subdistribution")),
    class = "equipoise_error_combination"
  )
})

test_that("Surv() is read as the survival package reads it", {
  skip_if_not_installed("survival")
  data <- transform(cohort_data(), state = factor(cause, 0:2, c("none", "stroke", "death")), one = factor(status))
  expect_named(formals(survival::Surv), c("time", "time2", "event", "type", "origin"))
  estimate <- function(outcome, event = NULL) {
    suppressMessages(coef(cohort_fit(data, outcome = outcome, event = event, effect = effect_risk(5))))
  }
  stored <- function(call, event = NULL) {
    data$y <<- eval(call, data, asNamespace("survival"))
    expect_identical(estimate(y ~ 1, event), estimate(eval(bquote(.(call) ~ 1)), event))
    estimate(y ~ 1, event)
  }
  expect_identical(stored(quote(Surv(time, status + 1))), stored(quote(Surv(event = status, time))))
  expect_identical(stored(quote(Surv(time, one))), stored(quote(Surv(time, status == 1))))
  expect_identical(stored(quote(Surv(entry, time, status))), stored(quote(Surv(entry, event = status, time2 = time))))
  expect_identical(stored(quote(Surv(time, state)), "stroke"), estimate(Surv(time, cause) ~ 1, 1))
  expect_identical(stored(quote(Surv(entry, time, state)), "stroke"), estimate(Surv(entry, time, cause) ~ 1, 1))
  stored(quote(Surv(time)))
  data$y <- survival::Surv(data$time, data$status, type = "left")
  expect_error(estimate(y ~ 1), class = "equipoise_error_survival")
  expect_error(estimate(Surv(entry, time, type = "interval2") ~ 1), class = "equipoise_error_survival")
})

test_that("the survival package has the defaults and the robust errors that the manual says", {
  skip_if_not_installed("survival")
  expect_identical(eval(formals(survival::coxph)$ties)[[1]], "efron")
  expect_equal(formals(survival::aeqSurv)$tolerance, quote(sqrt(.Machine$double.eps)))
  data <- transform(cohort_data(), id = seq_along(time))
  fit <- cohort_fit(data, outcome = Surv(entry, time, status) ~ 1, variance = "fixed")
  cox <- survival::coxph(
    survival::Surv(entry, time, status) ~ z, cbind(data, w = weights(fit)),
    weights = w, cluster = id, ties = "breslow"
  )
  expect_equal(c(vcov(fit)), c(vcov(cox)), tolerance = 1e-6)
  expect_equal(summary(fit)$hazard_tests$statistic[[1]], c(cox$rscore), tolerance = 1e-6)
})
