test_engines("dropped rows are reported as for a data frame", engines = quick_engines, {
  data <- database_cohort()
  data$sampled[1:2] <- 0
  said <- function(data) capture_messages(psweight(z ~ age + region, data, "y", sampling_weights = "sampled"))
  withr::local_options(cli.progress_show_after = Inf)
  # A table can't take `censoring`, and so is not offered it.
  expect_identical(said(lazy_copy(con, data)), sub("\n[^\n]*To weight for the missing.*", "", said(data)))
})

test_engines("a table with nothing to analyse is refused", engines = quick_engines, {
  table <- lazy_copy(con, transform(database_cohort(gaps = FALSE), none = NA_real_, zero = 0, negative = stage - 2.5))
  expect_error(psweight(z ~ age, dplyr::filter(table, id < 0), "y"), "no rows", class = "equipoise_error_no_rows")
  expect_error(psweight(z ~ none, table, "y"), "No row is complete", class = "equipoise_error_no_rows")
  for (name in c("zero", "negative")) {
    expect_error(psweight(z ~ age, table, sampling_weights = name), name, class = "equipoise_error_sampling_weights")
  }
})

test_engines("an identifier's values are not fetched, wherever they begin", engines = quick_engines, {
  table <- lazy_sql(con, "SELECT i % 2 AS z, i AS id, GREATEST(i, 15000) AS late FROM generate_series(1, 30000) t(i)")
  expect_identical(
    count_passes(expect_error(psweight(z ~ factor(id), table), "id", class = "equipoise_error_limit")), 0L
  )
  expect_error(psweight(z ~ factor(late), table), "late", class = "equipoise_error_limit")
  expect_error(psweight(id ~ z, table), "more than two values", class = "equipoise_error_database_unsupported")
})
