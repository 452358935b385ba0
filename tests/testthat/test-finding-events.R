with_events <- function(treated) {
  data.frame(z = rep(1:0, each = 100), y = rep(c(1, 0, 1, 0), c(treated, 100 - treated, 50, 50)))
}

test_that("under 10 events or non-events is a note, and none a warning", {
  expect_not_found(psweight(z ~ 1, with_events(10), "y"), "few_events")
  expect_no_warning(fit <- psweight(z ~ 1, with_events(9), "y"))
  expect_found(fit, "few_events", "z = 1 has only 9 events")
  expect_output(print(fit), "9 with z = 1, 50 with z = 0")
  expect_found(update(fit, variance = variance_bootstrap(20)), "few_events", "bootstrap's interval")
  expect_found(psweight(z ~ 1, with_events(99), "y"), "few_events", "only 1 non-event\\.")
  expect_warning(fit <- psweight(z ~ 1, with_events(0), "y"), class = "equipoise_warning_few_events")
  expect_found(fit, "few_events", "has no events", "warning")
  expect_output(print(fit), "Newcombe +<0.001")
})

test_that("events and those at risk are counted at the times that are reported", {
  data <- data.frame(z = rep(1:0, each = 50), time = c(1:50, 1:50 + 0.5), status = 1)
  at <- function(effect) psweight(z ~ 1, data, Surv(time, status) ~ 1, effect = effect)
  expect_identical(nrow(ps_check(at(effect_survival(c(20, 40))))), 0L)
  expect_found(at(effect_survival(c(5, 20))), "few_events", "z = 0 has only 4 events by time 5\\.")
  expect_found(at(effect_rmst(5)), "few_events", "may be too narrow")
  expect_not_found(at(effect_rmst(41)), "few_at_risk")
  expect_found(at(effect_rmst(42)), "few_at_risk", "only 9 effective rows at risk at time 42")
  expect_identical(nrow(ps_check(at("hazard_ratio"))), 0L)
})

test_that("print() says so when it counts only the events that trimming keeps", {
  data <- transform(with_events(40), e = rep(c(0.01, 0.5), c(5, 195)))
  fit <- hand_fit(z ~ 1, data, list(cut = tilt_trim()), outcome = "y")
  expect_output(print(fit), "35 with z = 1, 50 with z = 0, in the rows that \"cut\" keeps")
})

test_that("a database result that was saved without its counts is still checked", {
  fit <- psweight(z ~ 1, with_events(4), "y")
  fit$data <- structure(list(key = "closed"), class = "equipoise_link")
  expect_match(find_few_events(fit)$message, "z = 1 has only 4 events")
})
