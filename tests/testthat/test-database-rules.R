test_engines("code means in SQL what it means in R", {
  data <- data.frame(
    id = 1:9, i = c(7L, -7L, 2000000000L, 0L, NA, 1L, 3L, -2L, 5L), j = c(2L, 2L, 2000000000L, 0L, 1L, NA, 0L, -3L, 4L),
    x = c(0.5, 1.5, -2.5, -800, 800, NA, 0, 1e-9, -2.7), flag = c(TRUE, FALSE, NA), text = c("a", "B", NA),
    day = as.Date("2020-02-27") + c(0:7, NA)
  )
  limit <- 1
  codes <- alist(
    i / j, i * as.numeric(j), i %% 3L, i %/% -2, -x + (1 / 3), x^2, flag * x, flag + flag, x > limit, x <= i, x != 0,
    flag == TRUE, flag & x > 0, flag | i, !flag, text == "a", text %in% c("a", "b"), i %in% c(7, NA), flag %in% TRUE,
    ifelse(flag, x, NA), ifelse(x > 0, TRUE, flag), ifelse(text == "a", "p", "q") == "q", is.na(x), is.na(text), abs(x),
    sign(x), sqrt(x), exp(x), log(x), log(x) > 0, log(x, base = 3), log2(i), log10(i), log1p(x), pmin(x, i), pmax(x, 0),
    floor(x), ceiling(x), trunc(x), round(x), floor(exp(x)), as.integer(x), as.logical(i), as.numeric(day),
    day > "2020-03-01", day - as.Date("2020-01-01"), as.character(text) == "B", cos(x), nchar(text) / 2L,
    toupper(text) == "A", dplyr::coalesce(x, 1), dplyr::case_when(x > 1 ~ 1, x < 0 ~ x, TRUE ~ 2)
  )
  engine <- open_engine(lazy_copy(con, data))
  scope <- table_scope(engine, names(data), environment())
  sql <- vapply(c(quote(id), codes), function(code) read_database_variable(code, scope)$sql, "")
  found <- run_query(engine, paste(sql_table(engine, numbered(sql, "c")), "ORDER BY c1"), "testing")[-1]
  for (index in seq_along(codes)) {
    expected <- as.double(suppressWarnings(eval(codes[[index]], data)))
    expect_equal(found[[index]], expected, tolerance = 1e-12, label = deparse1(codes[[index]]))
  }
})

test_engines("an infinite or undefined term is an error, and drops no row unseen", {
  table <- lazy_copy(con, database_cohort(gaps = FALSE))
  for (formula in c(z ~ log(visits), z ~ I(age / visits), z ~ sqrt(visits - 1), z ~ exp(20 * age))) {
    expect_error(psweight(formula, table), class = "equipoise_error_infinite")
  }
})

test_engines("logarithms, rounding and letter case are exact where R is", {
  data <- data.frame(
    id = 1:5, x = c(1000, 2^29, 0.001, 0.49999999999999994, 3e9), tenths = c(1.1, 1.2, 1.3, 1.4, 1.7),
    text = c("\u00c9T\u00c9", "Stra\u00dfe", "\u039f\u0394\u039f\u03a3", "Ab", NA)
  )
  expect_as_collected(lazy_copy(con, data), alist(
    floor(log10(x)), log2(x) == 29, log(x, 10) >= 3, round(x), as.integer(x), x %/% 365.25, tenths %% 0.25,
    tolower(text), toupper(text), factor(tenths, seq(1.1, 1.7, 0.1)), factor(x > 1, c("TRUE", "FALSE"))
  ))
})

test_engines("a remainder that R computes in its own way is refused, with a remedy", engines = "DuckDB", {
  table <- lazy_copy(con, transform(database_cohort(), kind = factor(region)))
  for (formula in c(z ~ I(age %% 0.1), z ~ I(age %/% 0.1), z ~ I(visits %/% age))) {
    expect_error(psweight(formula, table), "floor(x / y)", fixed = TRUE, class = "equipoise_error_database_term")
  }
  expect_as_collected(table, alist(floor(age / 0.1), age - 0.1 * floor(age / 0.1), age %% stage))
  expect_error(psweight(z ~ ifelse(smoker, kind, "none"), table), "codes", class = "equipoise_error_database_term")
})
