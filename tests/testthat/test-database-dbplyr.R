mixed <- data.frame(
  id = 1:4, x = c(0.25, -3, 8, NA), code = c("I21", "J45", "I10", "E11"), gappy = c("I21", "J45", NA, " "),
  day = as.Date("2021-01-01") + 0:3 * 40, time = as.POSIXct("2021-06-01", "UTC") + 0:3 * 30000
)

test_engines("dbplyr translates what means the same to the engine", {
  skip_if_not_installed("lubridate")
  month <- lubridate::month
  expect_as_collected(lazy_copy(con, mixed), alist(
    atan(x), substr(gappy, 1, 1), dplyr::if_else(x > 0, code, "none"), month(day), lubridate::year(time),
    dplyr::case_when(x > 1 ~ "high", id == 2 ~ code, day > "2021-02-01" ~ "late")
  ))
})

test_engines("a function that means something else is refused by name, with an example", engines = quick_engines, {
  table <- lazy_copy(con, mixed)
  refused <- function(code, reason) {
    expect_error(values_in_sql(table, list(code)), reason, class = "equipoise_error_database_term")
  }
  # To R a missing code does not match, and to the engine the answer is missing.
  refused(quote(grepl("^I", gappy)), "`grepl\\(\\)` does not mean.*`gappy`.*NA")
  expect_as_collected(table, alist(grepl("^I", code)))
  refused(quote(paste(code, gappy)), "paste")
  refused(quote(trimws(code)), "trimws")
  refused(quote(base::date(time)), "Can't tell")
  refused(quote(lubridate::year(day + 1)), "computed")
  table <- dplyr::mutate(table, clock = dbplyr::sql("TIME '10:00:00'"))
  refused(quote(cos(as.numeric(clock))), "time of day")
})

test_engines("the hour is refused where R would read it in another zone", engines = "DuckDB", {
  skip_if_not_installed("lubridate")
  expect_as_collected(lazy_copy(con, mixed), alist(lubridate::hour(time)))
  shown <- connect_duckdb(timezone_out = "Asia/Tokyo")
  withr::defer(DBI::dbDisconnect(shown))
  expect_error(values_in_sql(lazy_copy(shown, mixed), alist(lubridate::hour(time))), "hour.*does not mean")
})

test_engines("a function that only the engine has is left to it", engines = quick_engines, {
  expect_equal(values_in_sql(lazy_copy(con, mixed), alist(cbrt(x)))[[1]], c(0.25^(1 / 3), -3^(1 / 3), 2, NA))
})

# What the code assumes of dbplyr, from ?remote_name, ?translate_sql, ?tbl.src_dbi and ?sql.

test_engines("dbplyr gives a lazy table's class, connection, names and whole query", {
  table <- lazy_copy(con, mixed[1:3]) |>
    dplyr::filter(id > 1) |>
    dplyr::group_by(code) |>
    dplyr::mutate(double = id * 2, x = NULL) |>
    dplyr::arrange(id)
  expect_s3_class(table, "tbl_lazy")
  expect_identical(dbplyr::remote_con(table), con)
  expect_identical(colnames(table), c("id", "code", "double"))
  # One SELECT, with no semicolon or comment at its end, which can stand as a subquery
  query <- as.character(dbplyr::remote_query(table))
  expect_length(query, 1)
  expect_match(query, "^SELECT")
  found <- DBI::dbGetQuery(con, paste0("SELECT * FROM (", query, ") q ORDER BY id"))
  expect_equal(found, as.data.frame(dplyr::collect(table)), ignore_attr = TRUE)
  # A query can be a table again, as in augment().
  expect_identical(colnames(lazy_sql(con, query)), colnames(table))
})

test_engines("dbplyr leaves SQL as it is, quotes values, and passes on unknown functions", {
  translated <- function(code) {
    as.character(dbplyr::translate_sql_(list(rlang::new_quosure(code, baseenv())), con = con, window = FALSE))
  }
  expect_identical(translated(call("cos", dbplyr::sql("a + 'b'"))), "COS(a + 'b')")
  expect_match(translated(call("own_function", dbplyr::sql("a"), "b")), "^own_function\\(a, ['\"]b['\"]\\)$")
  # Without windows, what needs other rows is an error.
  expect_error(translated(call("cummax", dbplyr::sql("a"))))
  expect_as_collected(lazy_copy(con, mixed), alist(dplyr::coalesce(x, 1 / 3), dplyr::coalesce(gappy, "it's")))
})
