outcome_of <- function(values, outcome = "y", ...) {
  data <- data.frame(z = 0:1, age = 21:26, time = c(3, 0, 2, 5, 4, 1))
  data$y <- values
  read_spec(data, outcome = outcome, ...)$outcome
}
happened <- c(1, 0, 0, 1, 1, 0)

test_that("two-valued outcomes become 0 and 1, and say which is the event", {
  codings <- list(
    "1" = happened, "TRUE" = happened == 1, y = c("n", "y")[happened + 1], yes = factor(happened, 1:0, c("yes", "no")),
    Died = with_labels(happened, c(Alive = 0, Died = 1))
  )
  for (index in seq_along(codings)) {
    expected <- list(type = "binary", event = names(codings)[[index]], values = happened)
    expect_identical(outcome_of(codings[[index]])[names(expected)], expected)
  }
  expect_identical(outcome_of(happened + 1, event = 1)$values, 1 - happened)
  expect_refused(outcome_of(happened + 1), "event")
})

test_that("other outcomes are numbers, or are refused", {
  expect_identical(
    outcome_of(1:6, log(y) ~ 1),
    list(name = "log(y)", type = "continuous", event = NULL, values = log(1:6), status = NULL, model = NULL)
  )
  expect_identical(outcome_of(1:6, y ~ age)$model$labels, "age")
  expect_refused(outcome_of(2), "constant_outcome")
  expect_refused(outcome_of(1:6, event = 1), "event")
  expect_refused(outcome_of(c("a", "b", "c")), "outcome_type")
  expect_refused(outcome_of(c("1,5", "2", "3")), "text_numbers")
  expect_refused(clean_response(as.character(1:5000 / 7), "y"), "text_numbers")
  expect_refused(outcome_of(1:6, cbind(y, time) ~ 1), "column_type")
  expect_refused(outcome_of(1:6, 1:6), "argument")
})

test_that("a time to an event is read as Surv() reads it", {
  expected <- list(type = "survival", values = c(3, 0, 2, 5, 4, 1), status = as.integer(happened))
  read <- function(...) outcome_of(...)[names(expected)]
  for (status in list(happened, happened + 1, happened == 1, c("no", "yes")[happened + 1])) {
    expect_identical(read(status, Surv(time, y) ~ 1), expected)
  }
  expect_identical(read(1 - happened, survival::Surv(event = y, time = time, type = "right") ~ 1, event = 0), expected)
  expect_identical(read(1, Surv(time) ~ 1)$status, rep(1L, 6L))
  skip_if_not_installed("survival")
  expect_identical(read(survival::Surv(expected$values, happened)), expected)
  expect_refused(read(survival::Surv(expected$values, happened, type = "left")), "survival")
})

test_that("other kinds of time to an event are refused", {
  outcomes <- list(Surv(time + 1, time, y) ~ 1, Surv(time, y, type = "left") ~ 1, Surv(time, y) ~ age, Surv() ~ 1)
  for (outcome in outcomes) expect_refused(outcome_of(happened, outcome), "survival")
  expect_refused(outcome_of(0:2, Surv(time, y) ~ 1), "survival", "several")
  expect_refused(outcome_of(as.Date("2020-01-01") + 1:6, Surv(y) ~ 1), "survival", "dates")
  expect_refused(outcome_of(happened, Surv(time - 1, y) ~ 1), "negative_time")
  expect_refused(outcome_of(0, Surv(time, y) ~ 1), "no_events")
})

test_that("two amounts are numbers, unless they could be codes", {
  data <- transform(input_data(), ill = y > 3, years = 11.6 * (y > 3))
  risk <- psweight(z ~ age, data, "ill")
  expect_message(amount <- psweight(z ~ age, data, "years"), class = "equipoise_message_two_values")
  expect_equal(coef(amount), 11.6 * coef(risk))
  expect_equal(coef(psweight(z ~ age, data, "years", event = 11.6)), coef(risk))
  expect_refused(outcome_of(1 + 4 * happened), "event", "4 times")
})

test_that("a status that marks the living is questioned", {
  status_of <- function(values, ...) outcome_of(values, Surv(time, y) ~ 1, ...)$status
  reversed <- list(
    with_labels(2 - happened, c(Dead = 1, Alive = 2)), with_labels(1 - happened, c(Dead = 0, Alive = 1)),
    factor(happened, 1:0, c("Dead", "Censored"))
  )
  for (values in reversed) {
    expect_refused(status_of(values), "event")
    expect_equal(status_of(values, event = "Dead"), happened)
  }
  expect_equal(expect_silent(status_of(with_labels(happened + 1, c(Alive = 1, Dead = 2)))), happened)
  expect_warning(status_of(with_labels(happened + 1, c(Dead = 1, Well = 2))), class = "equipoise_warning_event")
  expect_message(status_of(with_labels(happened + 1, c(Tot = 1, Lebend = 2))), class = "equipoise_message_event")
  expect_refused(status_of(with_labels(rep(1, 6L), c(Alive = 1))), "no_events")

  data <- transform(input_data(), time = pmin(age, 55), CNSR = as.integer(smoker), flag = age >= 55)
  expect_warning(read_spec(data, z ~ 1, outcome = Surv(age, CNSR) ~ 1), "name", class = "equipoise_warning_event")
  expect_warning(read_spec(data, z ~ 1, outcome = Surv(time, flag) ~ 1), "last", class = "equipoise_warning_event")
  expect_silent(read_spec(data, z ~ 1, outcome = Surv(time, flag) ~ 1, event = FALSE))
  expect_refused(read_spec(data, z ~ 1, outcome = Surv(flag, time) ~ 1), "survival", "time first")
})

test_that("habits from other packages get our spelling", {
  expect_refused(outcome_of(1:6, y ~ z), "two_roles", "y ~ 1")
  expect_refused(outcome_of(happened, Surv(time, y) ~ z), "survival", "y\\) ~ 1")
  expect_refused(outcome_of(factor(0:2)), "outcome_type", "one category")
  expect_refused(outcome_of(1), "constant_outcome", "weights")
  expect_refused(outcome_of(0:2, Surv(time, y) ~ 1), "survival", "event =")
  expect_refused(psweight(site ~ age, input_data(), weight = "ATC"), "combination", "treated")
  expect_refused(psweight(z ~ age, input_data(), weight = "ebal"), "argument", "another method")
})
