test_engines("each variance and normalisation equals the in-memory one", engines = quick_engines, {
  data <- database_cohort()
  table <- lazy_copy(con, data)
  for (variance in c("sandwich", "zhou2020", "fixed")) {
    for (normalize in c(TRUE, FALSE)) {
      expect_same_fit(fit_both(con, z ~ age + smoker, data, "y", database_weights[c(2, 7, 9)],
        variance = variance, normalize = normalize, sampling_weights = "sampled", table = table
      ))
    }
  }
})

test_engines("an outcome far from zero keeps its digits", engines = quick_engines, {
  expect_same_fit(
    fit_both(con, z ~ age, transform(database_cohort(), y = y + 1e11), "y", effect = c("difference", "ratio"))
  )
})

test_engines("too few clusters are treated as in memory", engines = "DuckDB", {
  data <- transform(database_cohort(gaps = FALSE), one = 1, ward = site * z)
  table <- lazy_copy(con, data)
  expect_error(psweight(z ~ age, table, "y", cluster = "one"), "one", class = "equipoise_error_cluster")
  expect_same_fit(suppressWarnings(fit_both(con, z ~ age, data, "y", cluster = "ward", table = table)))
  expect_same_fit(fit_both(con, z ~ age, data, cluster = "site", table = table))
})
