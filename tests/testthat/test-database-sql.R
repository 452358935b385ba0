awkward_levels <- c(
  "it's", "a\\", "\"q\" `b`", "'); DROP TABLE t; --", "${spark.app.name}", "50% {x} ? $1 #@", "caf\u00e9", "Z"
)

test_engines("levels stay text", {
  data <- database_cohort(gaps = FALSE)
  data$level <- rep_len(awkward_levels, nrow(data))
  data$arm <- c("o'clock", "back\\slash")[data$z + 1]
  fits <- fit_both(con, arm ~ age + level + I(level == "it's"):age, data, "y", treated = "back\\slash")
  expect_same_fit(fits)
  expect_equal(ps_balance(fits$database, ks = FALSE), ps_balance(fits$memory, ks = FALSE), tolerance = 1e-7)
  expect_equal(predict(fits$database, data), fitted(fits$memory), tolerance = 1e-7)
})

test_engines("names stay text, and may be those that the queries use", engines = quick_engines, {
  data <- database_cohort()[c("z", "age", "region", "y", "visits", "sampled", "site", "stage")]
  names(data) <- c("select", "a \"b\" 'c'", "x; -- %s {y} #@", "z", "status", "x1", "s", "w1")
  fits <- fit_both(con, select ~ ., data, "z", sampling_weights = "x1", cluster = "s")
  expect_same_fit(fits)
  expect_named(dplyr::collect(augment(fits$database)), c(names(data), ".score", ".weight"))
})

test_engines("numbers keep every digit", {
  values <- c(0.1, 1 / 3, -1e-300, 2^53 + 2, .Machine$double.xmax, Inf, -Inf, NA)
  engine <- open_engine(lazy_sql(con, "SELECT 1 AS one"))
  withr::local_options(OutDec = ",")
  found <- run_query(engine, sql_table(engine, numbered(sql_number(engine, values), "c")), "testing")
  expect_identical(unname(unlist(found)), values)
})
