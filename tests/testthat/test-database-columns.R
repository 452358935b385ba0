test_engines("a REAL has the value that the driver gives it", {
  data <- transform(database_cohort(gaps = FALSE), creatinine = 1 + (1 + id %% 5) / 10)
  table <- dplyr::mutate(lazy_copy(con, data), creatinine = dbplyr::sql("CAST(creatinine AS REAL)"))
  expect_as_collected(table, alist(
    creatinine, creatinine > 1.2, creatinine %in% c(1.1, 1.2), cut(creatinine, c(1, 1.2, 2)), factor(creatinine)
  ))
})

test_engines("a domain is read as its base type, and padded text keeps its padding", engines = "PostgreSQL", {
  DBI::dbExecute(con, "CREATE DOMAIN pg_temp.level AS REAL")
  withr::defer(DBI::dbExecute(con, "DROP DOMAIN pg_temp.level"))
  table <- lazy_sql(con, "SELECT 1 AS id, CAST(1.2 AS pg_temp.level) AS x, CAST('ab' AS CHAR(4)) AS code")
  expect_as_collected(table, alist(x > 1.2, code == "ab", nchar(code)))
})

test_engines("times of day and intervals are what the driver makes of them", engines = quick_engines, {
  table <- lazy_sql(con, paste(
    "SELECT 1 AS id, TIME '10:30:01.5' AS clock, INTERVAL '1 year 2 months 3 days 4 hours' AS stay",
    "UNION ALL SELECT 2, NULL, INTERVAL '-25 months' UNION ALL SELECT 3, TIME '00:00:00', NULL"
  ))
  expect_as_collected(table, alist(clock, as.numeric(clock) / 3600, clock > 36000, stay, is.na(stay)))

  data <- database_cohort(gaps = FALSE)
  table <- dplyr::mutate(lazy_copy(con, data), clock = dbplyr::sql("TIME '08:00:00' + visits * INTERVAL '1 minute'"))
  data <- dplyr::collect(table)
  fits <- fit_both(con, z ~ age + clock, data, "y", table = table)
  expect_same_fit(fits)
  expect_equal(predict(fits$database, data), predict(fits$memory, data), tolerance = 1e-7)
})

zoned_times <- paste(
  "SELECT id, CAST(t AS TIMESTAMP) AS plain, CAST(t || '+00' AS TIMESTAMPTZ) AS zoned FROM (VALUES",
  "(1, '2020-01-15 02:00:00'), (2, '2020-07-15 23:00:00.25'), (3, '2020-03-08 02:30:00'), (4, '2020-11-01 01:30:00'),",
  "(5, NULL)) v(id, t)"
)

test_engines("times are read in the connection's zone", engines = "PostgreSQL", {
  own <- connect_postgres(timezone = "America/New_York")
  withr::defer(DBI::dbDisconnect(own))
  table <- lazy_sql(own, zoned_times)
  expect_as_collected(table, alist(plain, zoned, plain > as.POSIXct("2020-01-15 05:00", "UTC"), plain > zoned))
  DBI::dbExecute(own, "SET timezone = 'Asia/Tokyo'")
  expect_error(values_in_sql(table, alist(plain)), "`plain`.*another zone", class = "equipoise_error_database_term")
})

test_engines("times that the driver shows in a zone work, and those it moves are refused", engines = "DuckDB", {
  expect_as_collected(lazy_sql(con, zoned_times), alist(plain, zoned))
  shown <- connect_duckdb(timezone_out = "America/New_York")
  moved <- connect_duckdb(timezone_out = "America/New_York", tz_out_convert = "force")
  withr::defer(lapply(list(shown, moved), DBI::dbDisconnect))
  expect_as_collected(lazy_sql(shown, zoned_times), alist(plain, factor(plain)))
  # Midnight in New York is 05:00 in UTC.
  found <- values_in_sql(lazy_sql(shown, zoned_times), alist(plain > as.Date("2020-01-15")))
  expect_identical(found[[1]], c(FALSE, TRUE, TRUE, TRUE, NA))
  expect_error(
    values_in_sql(lazy_sql(shown, zoned_times), alist(plain > as.Date("2020-01-15") + id)), "only in UTC",
    class = "equipoise_error_database_term"
  )
  expect_error(values_in_sql(lazy_sql(moved, zoned_times), alist(plain)), "another zone", class = "equipoise_error")
})
