test_engines("NaN and blank text are missing, and infinity is refused", {
  data <- database_cohort(gaps = FALSE)
  data$region[1:4] <- c("", "  ", "\t\u00a0", " east ")
  table <- lazy_copy(con, data)
  with_value <- function(value) {
    sql <- sprintf("CASE WHEN id = 9 THEN %s ELSE age END", sql_number(dialects[[engine]], value))
    dplyr::mutate(table, age = dbplyr::sql(!!sql))
  }
  data$age[9] <- NaN
  fits <- fit_both(con, z ~ age + region, data, "y", table = with_value(NaN))
  expect_same_fit(fits)
  expect_identical(nobs(fits$database), 596L)
  expect_error(psweight(z ~ age, with_value(-Inf)), "age", class = "equipoise_error_infinite")
})

test_engines("dates, times and large integers are read as numbers", {
  data <- database_cohort(gaps = FALSE)
  data$day <- as.Date("2020-01-01") + data$site
  data$time <- as.POSIXct("2021-06-01", tz = "UTC") + 3600 * data$visits
  data$large <- as.integer(2e9 - 1e6 * data$stage)
  fits <- fit_both(con, z ~ day + time + large * visits + I(day - as.Date("2019-01-01")):age, data, "y")
  expect_same_fit(fits)
  expect_equal(predict(fits$database, data), fitted(fits$memory), tolerance = 1e-7)
})

test_engines("text is told apart by its bytes, whatever the column's collation", engines = "DuckDB", {
  data <- database_cohort(gaps = FALSE)
  data$gene <- rep_len(c("Aa", "aa", "AA"), nrow(data))
  table <- dplyr::mutate(lazy_copy(con, data), gene = dbplyr::sql("gene COLLATE NOCASE"))
  expect_same_fit(fit_both(con, z ~ age + factor(gene), data, "y", table = table))
})

test_engines("a term with no translation is refused with the reason", engines = "DuckDB", {
  table <- lazy_copy(con, transform(database_cohort(), time = Sys.time(), kind = factor(stage)))
  table <- dplyr::mutate(table, list = dbplyr::sql("[1]"))
  square <- function(x) x^2
  outside <- 1:600
  refused <- function(formula, reason) {
    expect_error(psweight(formula, table), reason, class = "equipoise_error_database_term")
  }
  refused(z ~ poly(age, 2), "each row alone")
  refused(z ~ I(age - mean(age)), "each row alone")
  refused(z ~ square(age), "your own R function")
  refused(z ~ (function(x) x)(age), "no name")
  refused(z ~ I(age * outside), "600 values")
  refused(z ~ log(outside), "no column")
  refused(z ~ I(age * list(1)), "a list")
  refused(z ~ I(age * stop("{odd}")), "[{]odd[}]")
  refused(z ~ round(age, 1), "These arguments")
  refused(z ~ I(region < "m"), "collation")
  refused(z ~ I(region == 1), "text with numbers")
  refused(z ~ I(as.character(stage) == "1"), "its own way")
  refused(z ~ I(age %in% visits), "values from R")
  refused(z ~ I(time - time), "unit")
  refused(z ~ as.numeric(kind), "codes")
  refused(z ~ substr(region), "dbplyr can't")
  expect_error(psweight(z ~ list, table), class = "equipoise_error_column_type")
})
