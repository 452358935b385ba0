test_that("new rows get the fitted bases, levels and summaries", {
  data <- input_data()
  formula <- z ~ poly(age, 2) + splines::ns(bmi, 3) + site * smoker + I(age > median(age)) + I(scale(bmi)^2) +
    factor(age %/% 30)
  model <- read_spec(data, formula)$score_model
  expected <- base_matrix(data, formula)
  for (rows in list(7L, c(9L, 2L))) {
    new <- transform(data[rows, 1:4], site = as.character(site), smoker = as.integer(smoker))
    expect_equal(dense_columns(model_new_data(model, new)$model), expected[rows, , drop = FALSE])
  }
  data$age[2L] <- NA
  new <- model_new_data(model, data[1:3, ])
  expect_identical(new[c("rows", "n_data")], list(rows = c(1L, 3L), n_data = 3L))
  expect_equal(dense_columns(new$model), expected[c(1L, 3L), ])
})

test_that("new data that don't match are refused", {
  data <- input_data()
  data$wait <- as.difftime(data$bmi, units = "days")
  height <- data$bmi
  model <- read_spec(data, z ~ age + site + wait + smoker)$score_model
  expect_refused(model_new_data(model, transform(data, site = "south")), "new_level", "south")
  expect_refused(model_new_data(model, transform(data, age = as.character(age))), "column_type")
  expect_refused(model_new_data(model, transform(data, smoker = 2)), "column_type")
  expect_refused(model_new_data(model, transform(data, wait = as.difftime(bmi, units = "weeks"))), "column_type")
  expect_refused(model_new_data(model, data[-1L]), "no_column", "newdata")
  expect_refused(model_new_data(read_spec(data, z ~ height)$score_model, data), "no_column")
  expect_identical(model_new_data(model, transform(data, site = NA))$rows, integer())
})

test_that("a level that only dropped rows have gets no column, and an offset must be numbers", {
  data <- input_data()
  data$y[data$site == "east"] <- NA
  expect_identical(colnames(suppressMessages(read_matrix(data, z ~ site, outcome = "y"))), "sitewest")
  expect_refused(read_spec(data, z ~ offset(site)), "column_type")
})
