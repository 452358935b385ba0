local_small_samples()

test_that("coef(), vcov(), confint() and nobs() agree with the case worked by hand", {
  fit <- psweight(z ~ x, two_cells, "y", c("ipw", "stabilized"))
  labels <- c("ipw", "stabilized")
  expect_equal(coef(fit), c(ipw = 3.8, stabilized = 3.8))
  expect_equal(vcov(fit), matrix(0.721, 2, 2, dimnames = list(labels, labels)))
  limits <- matrix(3.8 + c(-1, 1) * 2.575829 * sqrt(0.721), 1, dimnames = list("stabilized", c("0.5 %", "99.5 %")))
  expect_equal(confint(fit, "stabilized", level = 0.99), limits, tolerance = 1e-6)
  expect_identical(confint(fit, 2), confint(fit)[2, , drop = FALSE])
  expect_identical(nobs(fit), 10L)
  expect_error(confint(fit, "overlap"), "overlap", class = "equipoise_error_argument")
})

test_that("confint() takes the result's own level", {
  expect_identical(colnames(confint(psweight(z ~ x, two_cells, "y", level = 0.8))), c("10 %", "90 %"))
})

test_that("ratios can be turned back from their logs", {
  fit <- psweight(z ~ x, two_cells, "y", "ipw", effect = "ratio")
  expect_equal(coef(fit, exponentiate = TRUE), c(ipw = 7 / 3.2))
  expect_equal(confint(fit, exponentiate = TRUE), exp(confint(fit)))
})

test_that("formula() and terms() describe the score's model", {
  fit <- suppressMessages(psweight(z ~ ., two_cells, "y"))
  expect_identical(deparse(formula(fit)), "z ~ x")
  expect_identical(labels(terms(fit)), "x")
})

test_that("an argument that asks for other numbers is refused, and other packages' arguments pass", {
  fit <- psweight(z ~ x, two_cells, "y", "ipw")
  refused <- alist(
    coef(fit, model = "score"), coef(fit, "score"), coef(fit, exp = TRUE), vcov(fit, type = "HC3"),
    vcov(fit, cluster = ~x), confint(fit, conf.level = 0.9), confint(fit, method = "boot"), tidy(fit, level = 0.9),
    tidy(fit, weight = "overlap")
  )
  for (call in refused) expect_error(eval(call), class = "equipoise_error_argument")
  expect_equal(coef(fit, complete = FALSE, model = NULL), c(ipw = 3.8))
  expect_equal(tidy(fit, effects = "fixed", parametric = TRUE, vcov = NULL)$estimate, 3.8)
})
