test_engines("mistakes in the call get the errors that a data frame gets", engines = "DuckDB", {
  data <- database_cohort(gaps = FALSE)
  table <- lazy_copy(con, data)
  outside <- 1
  calls <- alist(
    psweight(z ~ aeg, data), psweight(z ~ log(aeg), data), psweight(z ~ age, data, "yy"), psweight(~age, data),
    psweight(z ~ age + y, data, "y"), psweight(z ~ age, data, cluster = "z"), psweight(z ~ age, data, cluster = 1),
    psweight(z ~ age, data, sampling_weights = "region"), psweight(z ~ age + offset(region), data)
  )
  for (call in calls) {
    expected <- tryCatch(eval(call), error = identity)
    expect_error(eval(call, list(data = table)), conditionMessage(expected), fixed = TRUE, class = class(expected)[[1]])
  }
  expect_error(psweight(z ~ outside, table), class = "equipoise_error_no_column")
})

test_engines("a dot leaves out the columns that have other parts", engines = "DuckDB", {
  data <- database_cohort()[c("z", "y", "age", "region", "site", "sampled", "id")]
  fits <- fit_both(con, z ~ . - id, data, "y", cluster = "site", sampling_weights = "sampled")
  expect_same_fit(fits)
  expect_identical(deparse(fits$database$spec$formula), deparse(fits$memory$spec$formula))
})
