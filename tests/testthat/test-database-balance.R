test_engines("balance and Table 1 equal the in-memory ones, and take no further pass", engines = quick_engines, {
  data <- transform(database_cohort(), sex = 1 + id %% 2, insured = as.double(id %% 3 == 0))
  fits <- fit_both(
    con, z ~ sex + insured + stage + factor(stage):age + I(visits^2), data, weight = database_weights[c(2, 8)],
    sampling_weights = "sampled"
  )
  expect_identical(count_passes(balance <- lapply(fits, ps_balance, denominator = "weighted", ks = FALSE)), 0L)
  expect_equal(balance$database, balance$memory, tolerance = 1e-7)
  expect_identical(ps_table(fits$database), ps_table(fits$memory))
  ks <- ps_balance(fits$database)
  expect_identical(is.na(ks$ks), ks$covariate %in% c("age", "visits"))
})

test_engines("numbers that only look as if they had two values are shown as numbers", engines = "DuckDB", {
  data <- transform(database_cohort(gaps = FALSE), share = id %% 3 / 2, grade = 1 + id %% 3, code = 5 * (id %% 2))
  fits <- fit_both(con, z ~ share + grade:age + code + smoker, data)
  balance <- lapply(fits, ps_balance, interactions = TRUE, ks = FALSE)
  expect_equal(balance$database, balance$memory, tolerance = 1e-7)
  expect_identical(ps_table(fits$database), ps_table(fits$memory))
})
