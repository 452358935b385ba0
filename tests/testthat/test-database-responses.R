test_engines("arms and events are chosen as for a data frame", engines = quick_engines, {
  data <- database_cohort()
  data$drug <- c("b", "a")[data$z + 1]
  data$code <- 1 + (data$died == "yes")
  data$died[1:20] <- toupper(data$died[1:20])
  table <- lazy_copy(con, data)
  expect_same_fit(fit_both(con, drug ~ age, data, "code", treated = "a", event = 1, table = table))
  expect_same_fit(fit_both(con, smoker ~ age, data, "died", reference = TRUE, table = table))
  expect_same_fit(fit_both(con, I(stage > 1) ~ age, data, I(y > 20) ~ 1, table = table))
  expect_error(suppressMessages(psweight(drug ~ age, table)), class = "equipoise_error_treated")
  expect_error(suppressMessages(psweight(z ~ age, table, "code")), class = "equipoise_error_event")
})

test_engines("one row with a third value makes an outcome continuous", engines = "DuckDB", {
  data <- database_cohort(gaps = FALSE)
  for (row in c(1, 600)) {
    data$y <- replace(as.double(data$died == "yes"), row, 0.5)
    fits <- fit_both(con, z ~ age, data, "y")
    expect_identical(fits$database$outcome$type, "continuous")
    expect_same_fit(fits)
  }
})

test_engines("responses that can't be analysed are refused", engines = "DuckDB", {
  table <- lazy_copy(con, transform(database_cohort(gaps = FALSE), same = 3, lone = id == 1))
  expect_error(psweight(z ~ age, table, "same"), class = "equipoise_error_constant_outcome")
  expect_error(psweight(z ~ age, table, "region"), class = "equipoise_error_outcome_type")
  expect_error(psweight(z ~ age, table, "y", effect = "odds_ratio"), class = "equipoise_error_outcome_range")
  expect_error(psweight(same ~ age, table), class = "equipoise_error_arm")
  expect_error(psweight(lone ~ age, table), class = "equipoise_error_arm")
  expect_error(psweight(stage ~ age, table), class = "equipoise_error_database_unsupported")
})
