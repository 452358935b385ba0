data <- stack_data()

test_that("influence values are the stack's, and line up with the data", {
  data$x1[c(3, 7)] <- NA
  fit <- suppressMessages(psweight(arm ~ x1, data, event ~ x2, list("overlap", tilt_trim(0.15)),
    effect = c("difference", "odds_ratio"), sampling_weights = "s"
  ))
  used <- data[-c(3, 7), ]
  reference <- stack_analysis(arm ~ x1, used, event ~ x2, list("overlap", stack_trim(0.15)),
    family = "binomial", effect = c("difference", "odds_ratio"), s = used$s
  )
  influence <- ps_influence(fit)
  expect_equal(unname(influence[-c(3, 7), ]), reference$influence, tolerance = 1e-6)
  expect_true(all(influence[c(3, 7), ] == 0))
  expect_equal(crossprod(influence), vcov(fit))
})

test_that("they follow the result's variance and subgroups, and are the sandwich's under the bootstrap", {
  fit <- psweight(z ~ x1, data, "y", "ipw", by = "group", variance = "fixed")
  expect_equal(crossprod(ps_influence(fit)), vcov(fit))
  expect_identical(
    ps_influence(update(fit, variance = variance_bootstrap(2))), ps_influence(update(fit, variance = "sandwich"))
  )
})

test_that("a failed weight has none", {
  fit <- suppressWarnings(psweight(z ~ x1, data, "y", list("ipw", tilt_trim(0.4999))))
  expect_identical(unname(colSums(is.na(ps_influence(fit)))), c(0, 400))
})

test_that("a design and imputed data are refused", {
  expect_error(ps_influence(psweight(z ~ x1, data)), class = "equipoise_error_no_outcome")
  skip_if_not_installed("mice")
  data$x1[1] <- NA
  imputed <- mice::mice(data[c("z", "x1", "y")], m = 2, maxit = 1, printFlag = FALSE, seed = 1)
  expect_error(ps_influence(psweight(z ~ x1, imputed, "y")), class = "equipoise_error_combination")
})
