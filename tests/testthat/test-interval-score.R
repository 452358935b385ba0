test_that("no events in 20 against 16 in 400 is no evidence of an effect", {
  fit <- sparse_fit(c(0, 16), effect = c("difference", "ratio"))
  table <- tidy(fit, exponentiate = TRUE)
  expect_equal(round(limits_of(table[1, ]), 5), c(-0.06398, 0.12184))
  expect_equal(round(c(table$estimate[[2]], limits_of(table[2, ])), 3), c(0, 0, 4.356))
  expect_identical(table$interval, c("Newcombe", "MOVER-R"))
  expect_gt(min(table$p.value), 0.3)
  expect_equal(limits_of(ps_means(fit)[2, ]), wilson_limits(0, 20))
  expect_identical(ps_means(fit)$interval, c("Wald", "Wilson"))
})

test_that("differences are those of Newcombe (1998), Table II, method 10", {
  published <- rbind(
    c(9, 3, 10, 10, 0.1705, 0.8090), c(6, 2, 7, 7, 0.0582, 0.8062), c(5, 0, 56, 29, -0.0381, 0.1926),
    c(10, 0, 10, 20, 0.6791, 1)
  )
  for (row in asplit(published, 1)) expect_equal(round(c(confint(sparse_fit(row[1:2], row[3:4]))), 4), c(row[5:6]))
})

test_that("a ratio's limits are where Newcombe's limit for a - ratio * b is 0, for risks and for odds", {
  limits <- confint(sparse_fit(c(3, 16), effect = c("ratio", "odds_ratio")), level = 0.9, exponentiate = TRUE)
  for (i in 1:2) {
    scale <- list(identity, function(p) p / (1 - p))[[i]]
    a <- scale(c(0.15, wilson_limits(0.15, 20, 0.9)))
    b <- scale(c(0.04, wilson_limits(0.04, 400, 0.9)))
    expect_equal((a[1] - limits[i, ] * b[1])^2, (a[1] - a[2:3])^2 + limits[i, ]^2 * (b[1] - b[3:2])^2)
  }
})

test_that("the interval reaches the null at the level of the p-value", {
  fit <- sparse_fit(c(3, 16), effect = c("difference", "ratio", "odds_ratio"))
  for (i in 1:3) expect_equal(confint(fit, i, level = 1 - tidy(fit)$p.value[[i]])[[1]], 0, tolerance = 1e-8)
  expect_equal(tidy(sparse_fit(c(1, 20)))$p.value, 1)
})

test_that("an odds ratio turns over with the event", {
  for (events in list(c(0, 16), c(2, 30), c(20, 0))) {
    limits <- confint(sparse_fit(events, effect = "odds_ratio"))
    expect_equal(c(confint(sparse_fit(c(20, 400) - events, effect = "odds_ratio"))), -rev(limits))
    expect_true(any(is.finite(limits)))
  }
})

test_that("ten events and ten non-events in each arm keep Wald's interval", {
  table <- tidy(sparse_fit(c(10, 16)))
  expect_equal(limits_of(table), 0.46 + c(-1, 1) * qnorm(0.975) * sqrt(0.25 / 20 + 0.04 * 0.96 / 400))
  expect_identical(c(tidy(sparse_fit(c(9, 16)))$interval, tidy(sparse_fit(c(11, 16)))$interval), rep("Newcombe", 2))
})

test_that("a limit that would leave 0 to 1 is Wilson's, even with enough events or a bootstrap", {
  means <- ps_means(sparse_fit(c(10, 16), c(400, 400)), level = 0.9999)
  expect_equal(limits_of(means[2, ]), wilson_limits(0.025, 400, 0.9999))
  withr::local_seed(1)
  fit <- sparse_fit(c(1, 16), variance = variance_bootstrap(50, interval = "normal"))
  expect_identical(c(tidy(fit)$interval, ps_means(fit)$interval), c("Wald", "Wald", "Wilson"))
  expect_identical(tidy(sparse_fit(c(1, 16), variance = variance_bootstrap(50)))$interval, "percentile")
})

test_that("a count has the score limits of a Poisson mean", {
  data <- data.frame(z = rep(1:0, c(20, 100)), y = c(rep(0, 20), rep(0:2, c(96, 2, 2))))
  means <- ps_means(suppressWarnings(psweight(z ~ 1, data, "y")))
  z <- qnorm(0.975)
  expect_equal(limits_of(means[2, ]), c(0, z^2 / 20))
  exposure <- 0.06 / means$std.error[[1]]^2
  expect_equal((0.06 - limits_of(means[1, ]))^2, z^2 * limits_of(means[1, ]) / exposure)
})

test_that("an augmented risk below 0 is moved to the bound, and keeps its uncertainty", {
  support <- list(
    link = "identity", plus = 1L, minus = NA_integer_, kind = "proportion", events = 2, non_events = 98, size = 100,
    can_stray = TRUE
  )
  columns <- inference_columns(list(estimate = -0.01, variance = 0.02^2, df = Inf), 0.95, support)
  expect_equal(c(columns$estimate, limits_of(columns)), c(-0.01, wilson_limits(0, 50)))
})

test_that("a restricted mean with no events in an arm has a risk's interval, times its span", {
  # Every event is at once, so the time lost is the span times the risk. The limits are Newcombe's for 0/20 and 16/400.
  data <- data.frame(z = rep(1:0, c(20, 400)), status = rep(c(0, 1, 0), c(20, 16, 384)))
  data$time <- ifelse(data$status == 1, 1e-9, 8)
  fit <- suppressWarnings(psweight(z ~ 1, data, Surv(time, status) ~ 1, effect = effect_rmst(5)))
  expect_equal(c(confint(fit)), -5 * c(0.12184, -0.06398), tolerance = 1e-4)
  expect_identical(max(ps_means(fit)$conf.high), 5)
})
