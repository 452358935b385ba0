test_that("one message counts the incomplete rows by variable", {
  data <- cbind(input_data(), w = 1, g = c("a", "b"))
  data[1L, ] <- NA
  data$age[2L] <- NaN
  data$w[3L] <- NA
  data$g[4L] <- ""
  expect_message(
    input <- read_spec(data, z ~ age + I(age^2), outcome = "y", cluster = "g", sampling_weights = "w"),
    "Dropped 4 incomplete rows of 120", class = "equipoise_message_incomplete"
  )
  expect_identical(input$missing, c(z = 1L, age = 2L, y = 1L, g = 2L, w = 2L))
  expect_identical(input$rows, 5:120)
  expect_identical(input$outcome$values, data$y[5:120])
  expect_refused(read_spec(transform(data, age = NA)), "no_rows", "age")
})

test_that("an infinite value is refused only in a row that would be analysed", {
  data <- input_data()
  data$bmi[7L] <- -Inf
  expect_refused(read_spec(data, z ~ bmi), "infinite", "row 7")
  expect_refused(read_spec(data, z ~ cbind(age, bmi)), "infinite", "row 7")
  data$age[7L] <- NA
  expect_identical(suppressMessages(read_spec(data, z ~ age + bmi))$rows, (1:120)[-7L])
})

test_that("zero sampling weights drop their rows, and negative ones are refused", {
  data <- cbind(input_data(), w = c(NA, 0L, 1:118))
  input <- suppressMessages(read_spec(data, sampling_weights = "w"))
  expect_identical(input[c("rows", "zero_rows")], list(rows = 3:120, zero_rows = 2L))
  expect_identical(input$sampling_weights, as.double(1:118))
  expect_message(read_spec(data, survey_weights = 0:119), class = "equipoise_message_zero_weights")
  expect_refused(read_spec(transform(data, w = w - 1), sampling_weights = "w"), "sampling_weights", "row 2")
  expect_refused(read_spec(transform(data, w = 0), sampling_weights = "w"), "sampling_weights")
})
