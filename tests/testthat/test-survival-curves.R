local_small_samples()

test_that("a case worked by hand is reproduced", {
  curves <- ps_survival(survival_by_hand())
  expect_named(curves, c(
    "weight", "estimand", "subgroup", "arm", "time", "n.risk", "weighted.risk", "n.event", "estimate", "std.error",
    "df", "conf.low", "conf.high", "interval"
  ))
  expect_identical(curves$arm, rep(c("0", "1"), each = 4))
  expect_equal(curves$time, c(0, 1, 3, 5, 0, 1, 2, 4))
  expect_equal(curves$n.risk, c(3, 3, 2, 1, 3, 3, 2, 1))
  expect_equal(curves$weighted.risk, c(8, 8, 6, 4, 8, 8, 6, 2))
  expect_equal(curves$n.event, c(0, 0, 1, 1, 0, 1, 1, 0))
  expect_equal(curves$estimate, c(1, 1, 2 / 3, 0, 1, 3 / 4, 1 / 4, 1 / 4))
  # Before any censoring survival is a weighted mean, whose influence values are w (y - mean) / sum(w).
  expect_equal(curves$std.error[[6]], sqrt(sum((c(2, 4, 2) * (c(0, 1, 1) - 3 / 4) / 8)^2)))
  expect_equal(curves$conf.low[c(1, 4)], c(1, 0))
})

test_that("curves, counts and fixed bands are survfit()'s at every time", {
  skip_if_not_installed("survival")
  fit <- rotterdam_fit(variance = "fixed")
  data <- transform(survival::rotterdam, w = weights(fit))
  formula <- survival::Surv(dtime, death) ~ hormon
  counts <- survival::survfit(formula, data)
  for (scale in c("log-log", "log", "plain")) {
    curves <- ps_survival(fit, level = 0.9, scale = scale)
    curves <- curves[curves$time > 0, ]
    expected <- survival::survfit(formula, data, weights = w, robust = TRUE, conf.int = 0.9, conf.type = scale)
    events <- ave(counts$n.event, curves$arm, FUN = cumsum)
    inside <- events >= 10 & counts$n.risk - counts$n.event >= 10 & expected$upper < 1 & expected$lower > 0
    expect_identical(curves$interval == "Wald", inside)
    expect_equal(curves$conf.low[inside], expected$lower[inside])
    expect_equal(curves$conf.high[inside], expected$upper[inside])
  }
  figures <- unclass(expected)[c("time", "surv", "n.risk")]
  expect_equal(as.list(curves[c("time", "estimate", "weighted.risk")]), figures, ignore_attr = TRUE)
  expect_equal(as.list(curves[c("n.risk", "n.event")]), unclass(counts)[c("n.risk", "n.event")])

  times <- c(0, 1000, 1826, 5000.5)
  at <- ps_survival(fit, times = rev(times))
  expect_equal(at$std.error, summary(expected, times = times)$std.err)
  expect_equal(as.list(at[c("n.risk", "n.event")]), unclass(summary(counts, times = times))[c("n.risk", "n.event")])
})

test_that("imputations are pooled at every time, even where the times were imputed", {
  skip_if_not_installed("mice")
  data <- survival_data(200)[c("z", "x1", "x2", "x3", "time", "status", "site")]
  data$x1[1:30] <- NA
  data$time[25:40] <- NA
  imputed <- mice::mice(data, m = 3, maxit = 1, seed = 1, printFlag = FALSE)
  fit <- survival_fit(imputed, cluster = "site")
  expect_curves_match_effects(fit, c(0, 0.5, 2, 4))
  curves <- ps_survival(fit)
  expect_false(anyNA(curves$std.error))
  last <- curves[curves$arm == "1" & curves$time <= 2, ]
  expect_equal(last$std.error[[nrow(last)]], ps_survival(fit, times = 2)$std.error[[2]])
})

test_that("a time past follow-up is an error, unless some curves can be compared there", {
  expect_error(ps_survival(survival_by_hand(), times = 4.5), "ends\\s+at\\s+4", class = "equipoise_error_follow_up")
  data <- survival_data()
  data$time[data$group == "west"] <- data$time[data$group == "west"] / 10
  fit <- survival_fit(data, by = "group")
  expect_warning(curves <- ps_survival(fit, times = c(0.5, 3)), "west", class = "equipoise_warning_follow_up")
  for (column in c("estimate", "std.error", "conf.low")) {
    expect_identical(is.na(curves[[column]]), curves$subgroup == "west" & curves$time == 3)
  }
})

test_that("an arm with no events has a level curve, and Wilson's band on the rows at risk", {
  data <- transform(survival_data(), status = status * !(z == 1 & group == "west"))
  expect_warning(fit <- survival_fit(data, by = "group"), "west", class = "equipoise_warning_no_events")
  curves <- ps_survival(fit, times = 2)
  level <- curves[curves$subgroup == "west" & curves$arm == "1", ]
  w <- weights(fit)[data$z == 1 & data$group == "west" & data$time >= 2]
  size <- sum(w)^2 / sum(w^2)
  expect_equal(c(level$estimate, level$conf.low, level$conf.high), c(1, size / (size + qnorm(0.975)^2), 1))
})

test_that("a weight that failed has no curves", {
  fit <- suppressWarnings(survival_fit(weight = list(narrow = tilt_trim(0.4999), "overlap")))
  expect_identical(unique(ps_survival(fit)$weight), "overlap")
  expect_error(plot(fit, "survival", weight = "narrow"), class = "equipoise_error_weight_failed")
  separated <- suppressWarnings(survival_fit(transform(survival_data(), x1 = z + x2 / 10)))
  expect_error(ps_survival(separated), class = "equipoise_error_weight_failed")
})

test_that("ps_survival() checks its arguments", {
  fit <- survival_by_hand()
  expect_error(ps_survival(survival_fit(outcome = NULL)), class = "equipoise_error_no_outcome")
  expect_error(ps_survival(survival_fit(outcome = "y")), class = "equipoise_error_combination")
  expect_error(ps_survival(fit, times = -1), class = "equipoise_error_negative_time")
  expect_error(ps_survival(fit, scale = "logit"), class = "equipoise_error_argument")
  expect_error(ps_survival(fit, level = 95), class = "equipoise_error_argument")
  expect_error(ps_survival(fit, time = 1), "times", class = "equipoise_error_argument")
})
