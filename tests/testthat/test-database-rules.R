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
