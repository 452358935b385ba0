test_engines("other covariates, squares and interactions equal the in-memory ones", {
  fits <- fit_both(con, z ~ visits + stage, database_cohort(), weight = c("ipw", "overlap"))
  more <- ~ age + region + smoker + factor(stage)
  balance <- lapply(fits, ps_balance, covariates = more, squares = TRUE, interactions = TRUE, ks = FALSE)
  expect_equal(balance$database, balance$memory, tolerance = 1e-7)
  expect_identical(
    ps_table(fits$database, covariates = c("age", "region")), ps_table(fits$memory, covariates = c("age", "region"))
  )
  expect_error(ps_balance(fits$database, covariates = "aeg"), class = "equipoise_error_no_column")
  expect_error(ps_balance(fits$database, covariates = ~ log(visits)), class = "equipoise_error_infinite")
})
