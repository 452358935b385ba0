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
  outcomes <- list(Surv(time, time + 1, y) ~ 1, Surv(time, y, type = "left") ~ 1, Surv(time, y) ~ age, Surv() ~ 1)
  for (outcome in outcomes) expect_refused(outcome_of(happened, outcome), "survival")
  expect_refused(outcome_of(0:2, Surv(time, y) ~ 1), "survival", "competing")
  expect_refused(outcome_of(as.Date("2020-01-01") + 1:6, Surv(y) ~ 1), "survival", "dates")
  expect_refused(outcome_of(happened, Surv(time - 1, y) ~ 1), "negative_time")
  expect_refused(outcome_of(0, Surv(time, y) ~ 1), "no_events")
})
