local_small_samples()

test_that("tbl_regression() shows the effects, whatever the score's covariates are called", {
  skip_on_cran()
  skip_if_not_installed("gtsummary")
  skip_if_not_installed("broom.helpers")
  fit <- psweight(z ~ x + ipw, transform(cohort_rows(), ipw = g), "event", c("ipw", "overlap"), effect = "odds_ratio")
  expect_silent(table <- gtsummary::tbl_regression(fit, exponentiate = TRUE, label = list(ipw = "IPW")))
  columns <- c("estimate", "conf.low", "conf.high", "p.value")
  expect_equal(unlist(table$table_body[columns]), unlist(tidy(fit, exponentiate = TRUE)[columns]))
  expect_identical(unname(table$table_body$label), c("IPW", "overlap"))
  expect_equal(table$N, 400, ignore_attr = TRUE)
  expect_match(names(as.data.frame(table)), "OR", all = FALSE)

  difference <- psweight(z ~ x, two_cells, "y", "ipw")
  expect_identical(as.data.frame(gtsummary::tbl_regression(difference))[[2]], "3.8")
  expect_error(gtsummary::tbl_regression(difference, exponentiate = TRUE), class = "equipoise_error_argument")
})
