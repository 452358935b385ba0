events_data <- function() {
  withr::local_seed(3)
  data <- data.frame(x = rnorm(300), site = rep(1:30, 10), g = rep(c("a", "b"), each = 150))
  data$z <- rbinom(300, 1, plogis(1.5 * data$x))
  transform(data, y = rbinom(300, 1, 0.2), time = ceiling(10 * runif(300)), visits = rpois(300, 0.03))
}

kish <- function(w) sum(w)^2 / sum(w^2)

test_that("events are counted among the rows that each weight keeps", {
  data <- events_data()
  fit <- psweight(z ~ x, data, "y", list("overlap", tilt_trim(0.2)), by = "g", cluster = "site")
  events <- arm_events(fit)
  expect_identical(nrow(events), 8L)
  for (row in split(events, 1:8)) {
    w <- weights(fit, weight = row$weight)
    own <- w > 0 & data$z == row$arm - 1 & data$g == c("a", "b")[row$group]
    expect_equal(c(row$events, row$non_events), c(sum(data$y[own]), sum(1 - data$y[own])))
    expect_equal(c(row$size, row$at_risk), c(kish(w[own]), kish(tapply(w[own], data$site[own], sum))))
  }
})

test_that("a time to an event is counted at each time, and over all follow-up", {
  data <- transform(events_data(), y = y * (z == 0 | time > 2))
  fit <- suppressWarnings(psweight(z ~ x, data, Surv(time, y) ~ 1, effect = list(effect_survival(2), effect_rmst(7))))
  treated <- cbind(data, w = weights(fit))[data$z == 1, ]
  events <- arm_events(fit)[4:6, ]
  expect_identical(events$time, c(2, 7, NA))
  expect_equal(events$events, with(treated, c(0, sum(y[time <= 7]), sum(y))))
  expect_equal(events$non_events, c(sum(treated$time >= 2), NA, NA))
  expect_equal(events$size, with(treated, c(kish(w[time >= 2]), kish(w), kish(w))))
  expect_equal(events$at_risk, with(treated, c(kish(w[time >= 2]), kish(w[time >= 7]), kish(w))))
})

test_that("whole numbers are events only if they are few, or modelled as counts", {
  data <- events_data()
  expect_equal(arm_events(psweight(z ~ x, data, "visits"))$events, c(rowsum(data$visits, data$z)))
  expect_null(arm_events(psweight(z ~ x, data, "time")))
  expect_equal(sum(arm_events(psweight(z ~ x, data, time ~ x, family = "poisson"))$events), sum(data$time))
  expect_null(arm_events(psweight(z ~ 1, data, "x")))
  expect_null(arm_events(psweight(z ~ x, data)))
})
