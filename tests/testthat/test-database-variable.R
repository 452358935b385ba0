test_engines("factors have R's levels, in R's order", engines = quick_engines, {
  data <- database_cohort()
  table <- lazy_copy(con, data)
  formulas <- c(
    z ~ relevel(factor(region), "north") + cut(age, c(-Inf, 55, 60, 65, Inf)) + as.factor(smoker),
    z ~ factor(stage, 3:2, c("late", "middle")) + cut(visits, c(0, 2, 4, 6), right = FALSE, include.lowest = TRUE),
    factor(z, labels = c("no", "yes")) ~ factor(region, c("West", "east")) +
      cut(visits, c(0, 2, 9), include.lowest = TRUE)
  )
  for (formula in formulas) {
    fits <- fit_both(con, formula, data, "y", table = table)
    expect_same_fit(fits)
    models <- lapply(fits, function(fit) fit$samples[[1]]$groups[[1]]$models)
    expect_equal(models$database, models$memory, tolerance = 1e-7)
    expect_equal(predict(fits$database, data), predict(fits$memory, data), tolerance = 1e-7)
  }
})

test_engines("levels are named before rows are dropped", engines = "DuckDB", {
  data <- transform(database_cohort(gaps = FALSE), answer = ifelse(smoker, "yes", "no"))
  data[1, c("age", "stage", "answer")] <- list(NA, 0L, "Yes")
  fits <- fit_both(con, z ~ age + answer + factor(stage, labels = c("none", "early", "early", "late")), data, "y")
  expect_same_fit(fits)
  expect_equal(ps_balance(fits$database, ks = FALSE), ps_balance(fits$memory, ks = FALSE), tolerance = 1e-7)
})

test_engines("an enum keeps its order", engines = "DuckDB", {
  data <- database_cohort()
  data$arm <- factor(data$z, 0:1, c("old", "new"))
  expect_same_fit(fit_both(con, arm ~ age, data, "y"))
})

test_engines("clusters may be text, or integers too long for a double", engines = quick_engines, {
  data <- database_cohort()
  data$name <- paste0(c("", " "), "site", data$site)
  table <- dplyr::mutate(lazy_copy(con, data), long = dbplyr::sql("9000000000000000000 + site"))
  expected <- suppressMessages(tidy(psweight(z ~ age, data, "y", cluster = "site")))
  for (cluster in c("name", "long")) {
    expect_equal(suppressMessages(tidy(psweight(z ~ age, table, "y", cluster = cluster))), expected, tolerance = 1e-7)
  }
})

test_engines("codes too long for a double are not merged", engines = quick_engines, {
  data <- database_cohort(gaps = FALSE)
  table <- dplyr::mutate(lazy_copy(con, data), plan = dbplyr::sql("30000000000000000 + stage"))
  expect_error(psweight(z ~ factor(plan), table), "15 digits", class = "equipoise_error_database_term")
  table <- dplyr::mutate(table, plan = as.character(plan))
  expect_equal(coef(psweight(z ~ factor(plan), table, "y")), coef(psweight(z ~ factor(stage), data, "y")))
})

test_engines("categories that depend on other rows are refused", engines = "DuckDB", {
  table <- lazy_copy(con, database_cohort(gaps = FALSE))
  formulas <- c(
    z ~ cut(age, 3), z ~ cut(age, quantile(age)), z ~ cut(age, c(0, 60, 200), labels = FALSE),
    z ~ factor(stage, exclude = 1),
    z ~ factor(factor(stage), 1:2), z ~ relevel(factor(stage), "9"), z ~ as.factor(stage, 2)
  )
  for (formula in formulas) expect_error(psweight(formula, table), class = "equipoise_error_database_term")
})
