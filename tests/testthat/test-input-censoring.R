data <- transform(stack_data(), lost = site <= 5, gappy = ifelse(site <= 5, NA, y))
run <- function(censoring, data, outcome = "gappy") psweight(z ~ x1, data, outcome, censoring = censoring)

test_that("the message on dropped outcomes names the option, and that on other gaps does not", {
  expect_message(run(NULL, data), "censoring = ~ covariates")
  expect_no_match(capture_messages(psweight(z ~ gappy, data, "count")), "censoring")
})

test_that("dropout may be marked in any plain way", {
  fit <- run(~x1, data)
  for (mark in list(data$lost, as.numeric(data$lost), ifelse(data$lost, "Yes", "No"))) {
    expect_same_inference(run(mark ~ x1, cbind(data, mark)), fit)
  }
  expect_same_inference(run(I(site <= 5) ~ x1, data), fit)
  expect_equal(coef(run(I(site < 0) ~ x1, data)), coef(run(~1, data)))
  expect_error(run(group ~ x1, data), "north", class = "equipoise_error_censoring")
  expect_error(run(x2 ~ x1, data), "more than 20", class = "equipoise_error_censoring")
})

test_that("a dot leaves out the columns that have another part, and is spelt out", {
  fit <- suppressMessages(psweight(z ~ ., data[c("z", "x1", "gappy", "lost")], "gappy", censoring = lost ~ .))
  expect_identical(deparse1(fit$spec$censoring), "lost ~ x1")
  expect_same_inference(fit, run(~x1, data))
})

test_that("a row that lacks a censoring covariate is dropped", {
  data$x2[1:3] <- NA
  expect_message(fit <- run(~x2, data), "Dropped 3")
  expect_same_inference(fit, run(~x2, data[-(1:3), ]))
})

test_that("what can't be weighted for is said", {
  expect_message(run(~x1, data, "y"), "changes nothing")
  expect_error(run("lost", data), class = "equipoise_error_argument")
  expect_error(run(~ x1 + gappy, data), class = "equipoise_error_two_roles")
  expect_error(run(lost ~ lost + x1, data), class = "equipoise_error_two_roles")
  expect_error(run(~x1, transform(data, gappy = NA_real_)), class = "equipoise_error_no_rows")
  expect_error(run(~x1, transform(data, gappy = replace(gappy, 7, Inf))), "row 7", class = "equipoise_error_infinite")
})
