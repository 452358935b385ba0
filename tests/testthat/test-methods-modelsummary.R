local_small_samples()

test_that("modelsummary warns when it exponentiates a difference, and only then", {
  skip_on_cran()
  skip_if_not_installed("modelsummary")
  skip_if_not_installed("broom")
  fits <- lapply(c("difference", "ratio"), function(effect) psweight(z ~ x, two_cells, "y", "ipw", effect = effect))
  tabulate_fits <- function(fits, ...) modelsummary::modelsummary(fits, output = "data.frame", ...)
  expect_warning(tabulate_fits(fits, exponentiate = TRUE), class = "equipoise_warning_scale")
  expect_warning(tabulate_fits(fits[[1]], exponentiate = TRUE), class = "equipoise_warning_scale")
  expect_warning(tabulate_fits(fits, exponentiate = c(TRUE, FALSE)), class = "equipoise_warning_scale")
  expect_no_warning(tabulate_fits(fits, exponentiate = c(FALSE, TRUE)))
  expect_no_warning(tabulate_fits(fits))
})
