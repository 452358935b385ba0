test_engines("the coefficients are glm()'s", engines = quick_engines, {
  data <- database_cohort(gaps = FALSE)
  data$region <- tolower(data$region)
  table <- lazy_copy(con, data)
  formulas <- c(
    z ~ 1, z ~ 0 + smoker + age, z ~ region * factor(stage) + age:visits, z ~ region / age + smoker:visits,
    z ~ visits + offset(age / 10)
  )
  for (formula in formulas) {
    found <- psweight(formula, table)$samples[[1]]$groups[[1]]$models$score$coefficients
    expected <- coef(glm(formula, binomial, data, control = list(epsilon = 1e-14)))
    expect_identical(rownames(found), names(expected))
    expect_each_close(c(found), unname(expected))
  }
})

test_engines("models that are too wide, empty or too large in value are refused", engines = "DuckDB", {
  table <- lazy_copy(con, transform(database_cohort(gaps = FALSE), huge = age * 1e200, vast = visits * 1e200))
  expect_error(psweight(z ~ factor(site) * region * factor(visits), table), class = "equipoise_error_limit")
  expect_error(psweight(z ~ 0, table), class = "equipoise_error_database_unsupported")
  expect_error(psweight(z ~ huge:vast, table), class = "equipoise_error_infinite")
})
