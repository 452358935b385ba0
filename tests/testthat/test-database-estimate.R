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

test_engines("an arm that trimming leaves in one cluster has no standard error", {
  data <- database_cohort(gaps = FALSE)
  score <- fitted(glm(z ~ age, binomial, data))
  data$site[data$z == 1 & abs(score - 0.5) < 0.31] <- 1
  fits <- suppressWarnings(fit_both(con, z ~ age, data, "y", list("ipw", tilt_trim(0.2, FALSE)), cluster = "site"))
  expect_identical(is.na(tidy(fits$database)$std.error), c(FALSE, TRUE))
  expect_same_fit(fits)
})

test_engines("one row with an arm's weight, or an outcome too large, gives no standard error", engines = "DuckDB", {
  data <- database_cohort(gaps = FALSE)
  data$sampled[match(1, data$z)] <- 1e9
  table <- lazy_copy(con, data)
  warnings <- capture_warnings(fit <- psweight(z ~ 1, table, "y", sampling_weights = "sampled"))
  expect_match(warnings, "one row has all", all = FALSE)
  expect_identical(tidy(fit)$std.error, NA_real_)
  expect_error(psweight(z ~ age, table, I(y * 1e200) ~ 1), class = "equipoise_error_outcome_range")
})
