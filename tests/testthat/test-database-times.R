stays <- data.frame(
  id = 1:5, day = as.Date("2020-02-28") + c(0:3, NA),
  time = as.POSIXct("2020-02-29 12:00", "UTC") + 43200 * c(0:3, NA)
)

test_engines("dates and times are compared and cut as in R", {
  withr::local_timezone("America/New_York")
  days <- as.Date(c("2020-02-28", "2020-03-01", "2020-03-02"))
  expect_as_collected(lazy_copy(con, stays), alist(
    "2020-03-01" <= day, day + 1 > "2020-03-01", time > "2020-02-29 20:00", day %in% days, factor(day, days),
    cut(day, days), cut(day + 1, days, right = TRUE), cut(day, days, include.lowest = TRUE), factor(day + 1),
    cut(time, as.POSIXct(format(days), "UTC")), day - days[[1]] > as.difftime(1, units = "days"), pmin(day, days[[2]])
  ))
})

test_engines("against a time, a date is its midnight", engines = quick_engines, {
  found <- values_in_sql(lazy_copy(con, stays), alist(time > as.Date("2020-03-01"), day + 1 >= time))
  expect_identical(found, list(c(FALSE, FALSE, TRUE, TRUE, NA), c(FALSE, TRUE, TRUE, TRUE, NA)))
})

test_engines("days are never mixed with seconds", engines = "DuckDB", {
  table <- lazy_copy(con, stays)
  codes <- alist(
    time + (day - day), day - time, pmin(day, time), time %in% as.Date("2020-03-01"), ifelse(id > 2, day, time),
    day - day > as.difftime(1, units = "weeks"), cut(time, as.Date(c("2020-01-01", "2021-01-01"))),
    cut(day, c("a", "b")), factor(day, "2020-03-01")
  )
  for (code in codes) expect_error(values_in_sql(table, list(code)), class = "equipoise_error_database_term")
  skip_if_not_installed("lubridate")
  expect_error(values_in_sql(table, alist(day + lubridate::years(1))), class = "equipoise_error_database_term")
})
