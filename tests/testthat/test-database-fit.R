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

test_engines("overlap is judged by the rows' scores, however little those rows weigh", engines = "DuckDB", {
  data <- database_cohort(gaps = FALSE)
  data <- transform(data, side = ifelse(id <= 8, 0, 2 * z - 1), light = ifelse(id <= 8, 1e-5, 1))
  fits <- suppressWarnings(fit_both(con, z ~ 0 + side, data, "y", sampling_weights = "light"))
  # Only the first eight rows have overlap, and the others' weights all but vanish.
  expect_equal(unname(coef(fits$database)), diff(with(data[1:8, ], as.vector(tapply(y, z, mean)))), tolerance = 0.01)
  expect_equal(coef(fits$database), coef(fits$memory), tolerance = 0.01)
})
