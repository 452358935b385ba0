test_that("dates, times and wrapped columns are their numbers", {
  moment <- as.POSIXct("1970-01-02", tz = "UTC")
  columns <- list(
    as.Date("1970-01-03"), moment, as.POSIXlt(moment), as.difftime(3, units = "weeks"), I(4), scale(1, FALSE, 0.2)
  )
  expect_identical(vapply(columns, function(x) c(clean_column(x, "x")), 0), c(2, 86400, 86400, 3, 4, 5))
  skip_if_not_installed("bit64")
  expect_identical(clean_column(bit64::as.integer64(c(-1, NA, 2^40)), "x"), c(-1, NA, 2^40))
  expect_equal(c(clean_column(structure(bit64::as.integer64(1:4), dim = c(2L, 2L)), "x")), 1:4)
  skip_if_not_installed("lubridate")
  expect_identical(clean_column(lubridate::days(1:2), "x"), c(86400, 172800))
})

test_that("user-defined and tagged missing values are missing", {
  column <- with_labels(c(1, 9, -2, 3), c(unknown = 9), na_values = 9, na_range = c(-5, -1))
  expect_identical(c(clean_column(column, "x")), c(1, NA, NA, 3))
  skip_if_not_installed("haven")
  expect_identical(is.na(clean_column(haven::labelled(c(1, haven::tagged_na("a")), c(a = 1)), "x")), c(FALSE, TRUE))
})

test_that("labelled codes are numbers, with a message if they look like categories", {
  labels <- c(low = 1, middle = 2, high = 3)
  expect_message(clean_covariate(with_labels(c(1, 2, 3), labels), "x"), class = "equipoise_message_labelled")
  expect_silent(clean_covariate(with_labels(c(1, 2, 3, 4), labels), "x"))
})

test_that("matrix and data frame columns give their columns", {
  data <- input_data()
  data$m <- cbind(a = data$age, b = data$bmi)
  expect_equal(read_matrix(data, z ~ m), base_matrix(data, ~m))
  packed <- data
  packed$m <- data.frame(a = data$age, b = data$bmi)
  expect_equal(read_matrix(packed, z ~ m), base_matrix(data, ~m))
})

test_that("a factor's own contrasts count when they span less", {
  data <- input_data()
  stats::contrasts(data$site, 1L) <- stats::contr.poly(3L)
  expect_equal(read_matrix(data, z ~ site), base_matrix(data, ~site), ignore_attr = TRUE)
})

test_that("other types are refused", {
  surv <- structure(cbind(1, 1), class = "Surv")
  for (column in list(list(1, 2), 1i, as.raw(1), matrix("a", 2, 2), array(1, c(2, 2, 2)), surv)) {
    expect_refused(clean_column(column, "x"), "column_type")
  }
})
