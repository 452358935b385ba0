# Results in the tools that users already have. cobalt and mice are tested beside the code that serves them.

local_small_samples()

test_that("broom's generics find our methods", {
  skip_if_not_installed("broom")
  fit <- psweight(z ~ x, two_cells, "y", "ipw")
  expect_equal(broom::tidy(fit, conf.int = TRUE)$estimate, 3.8)
  expect_identical(broom::glance(fit)$nobs, 10L)
  expect_equal(broom::augment(fit)$.weight, rep(c(3, 1.5, 2), c(2, 4, 4)))
})

test_that("modelsummary tabulates results side by side", {
  skip_on_cran()
  skip_if_not_installed("modelsummary")
  skip_if_not_installed("broom")
  fits <- list(
    difference = psweight(z ~ x, two_cells, "y", "ipw"),
    ratio = psweight(z ~ x, two_cells, "y", "ipw", effect = "ratio")
  )
  table <- modelsummary::modelsummary(fits, output = "data.frame", exponentiate = c(FALSE, TRUE), fmt = 4)
  expect_identical(table$term[1], "ipw")
  expect_identical(table$difference[1:2], c("3.8000", sprintf("(%.4f)", sqrt(0.721))))
  expect_identical(table$ratio[1], "2.1875")
  expect_identical(table$difference[table$term == "Num.Obs."], "10")
})

test_that("augment()'s rows and weights give our fixed-weight results in svyglm() and coxph()", {
  skip_if_not_installed("survey")
  skip_if_not_installed("survival")
  data <- transform(core_data(), time = exp(y))
  data$x[1:3] <- NA
  fit <- suppressMessages(psweight(core_formula, data, "y", tilt_trim(0.1), variance = "fixed"))
  rows <- augment(fit, drop = TRUE)
  expect_lt(nrow(rows), 397)

  regression <- survey::svyglm(y ~ z, survey::svydesign(~1, weights = ~.weight, data = rows))
  expect_equal(coef(regression)[["z"]], coef(fit)[[1]], tolerance = 1e-10)
  expect_equal(vcov(regression)[["z", "z"]], vcov(fit)[[1]] * nrow(rows) / (nrow(rows) - 1), tolerance = 1e-8)

  hazard <- suppressMessages(ps_estimate(fit, Surv(time, event) ~ 1))
  cox <- survival::coxph(survival::Surv(time, event) ~ z, rows, weights = .weight, robust = TRUE, ties = "breslow")
  expect_equal(coef(cox)[[1]], coef(hazard)[[1]], tolerance = 1e-7)
  expect_equal(vcov(cox)[[1]], vcov(hazard)[[1]], tolerance = 1e-6)
})
