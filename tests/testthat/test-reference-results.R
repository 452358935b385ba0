# Results from outside the package, to the digits that their sources show. validation/ has those on heavier data.

test_that("NHEFS gives the estimate of Hernan and Robins", {
  skip_if_not_installed("causaldata")
  model <- qsmk ~ sex + race + factor(education) + factor(exercise) + factor(active) + age + I(age^2) +
    smokeintensity + I(smokeintensity^2) + smokeyrs + I(smokeyrs^2) + wt71 + I(wt71^2)
  expect_message(fit <- psweight(model, causaldata::nhefs, "wt82_71", "ipw"), "63 incomplete")
  expect_equal(round(c(tidy(fit)$estimate, tidy(fit)$std.error), 6), c(3.440535, 0.487073))
  expect_equal(round(tidy(suppressMessages(update(fit, variance = "fixed")))$std.error, 4), 0.5255)
})

test_that("North Carolina's births of 2003-04 give the reference results, despite separation", {
  skip_if_not_installed("osDesign")
  utils::data("infants", package = "osDesign", envir = environment())
  model <- cignum > 0 ~ factor(race) + mage + I(mage^2) + male + factor(year)
  expect_warning(
    fit <- psweight(model, infants, "weight", c("ipw", "overlap")), "race",
    class = "equipoise_warning_separation"
  )
  expect_equal(round(tidy(fit)$estimate, 3), c(-246.926, -231.015))
  expect_equal(round(tidy(fit)$std.error, 3), c(4.296, 3.849))
})
