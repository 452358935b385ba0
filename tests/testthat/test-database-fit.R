test_engines("aliased and nearly collinear columns are treated as in memory", engines = quick_engines, {
  data <- transform(database_cohort(gaps = FALSE), same = 0.1, twice = 2 * age - visits, year = 2000 + site / 4)
  table <- lazy_copy(con, data)
  fits <- fit_both(
    con, z ~ age + same + visits + twice + region + I(region == "east"), data, "y", database_weights[c(1, 8)],
    table = table
  )
  expect_match(fits$database$notices[[1]]$text, "`same`, `twice` and `I(region", fixed = TRUE)
  expect_same_fit(fits)
  expect_same_fit(fit_both(con, z ~ age + year + I(year^2) + I(year^3), data, "y", "ipw", table = table))
})

test_engines("scores that round to 0 or 1 neither overflow nor underflow", {
  data <- database_cohort(gaps = FALSE)
  data$age[1:4] <- c(2e4, -2e4, 500, -400)
  data$z[1:4] <- c(1, 0, 1, 0)
  fits <- fit_both(
    con, z ~ age + smoker, transform(data, age = pmin(pmax(age, -3000), 3000)), "y", c("ipw", "overlap", "entropy")
  )
  expect_same_fit(fits)
  # Here exp() itself is out of range. The rows add nothing to the fit, and have no overlap weight.
  far <- psweight(z ~ age + smoker, lazy_copy(con, data), "y")
  expect_each_close(coef(far), coef(fits$memory)["overlap"])
})

test_engines("separation is reported as in memory", engines = quick_engines, {
  data <- transform(database_cohort(gaps = FALSE), rare = z == 1 & id < 20, copy = z + id / 1e4)
  table <- lazy_copy(con, data)
  expect_warning(psweight(z ~ age + rare, table), "rareTRUE", class = "equipoise_warning_separation")
  suppressWarnings({
    fits <- fit_both(con, z ~ age + rare, data, "y", table = table)
    perfect <- fit_both(con, z ~ copy, data, "y", table = table)
  })
  expect_each_close(vcov(fits$database), vcov(fits$memory))
  expect_identical(tidy(perfect$database), tidy(perfect$memory))
  expect_match(perfect$database$notices[[2]]$text, "predict the treatment perfectly")
})

test_engines("a large table starts from a sample, in whatever order its rows are", engines = "DuckDB", {
  skip_on_cran()
  withr::local_seed(1)
  data <- data.frame(x = rnorm(3e5), year = sample(3, 3e5, TRUE))
  data$z <- rbinom(3e5, 1, plogis(data$x - data$year))
  data$y <- data$z + data$x + rnorm(3e5)
  for (rows in list(order(data$z), order(data$year), order(data$x))) {
    passes <- count_passes(fits <- fit_both(con, z ~ x + factor(year), data[rows, ], "y"))
    expect_same_fit(fits)
    expect_lte(passes, if (identical(rows, order(data$z))) 7 else 11)
  }
})
