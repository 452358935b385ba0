test_that("the yardstick is the change in glm()'s odds, on the same rows", {
  data <- transform(core_data(), count = replace(count, 1:30, NA))
  fit <- suppressMessages(psweight(z ~ x + I(x^2) + count * flag + site, data, "y"))
  complete <- data[-(1:30), ]
  factors <- function(formula) {
    moves <- abs(predict(tight_glm(formula(fit), complete)) - predict(tight_glm(formula, complete)))
    exp(quantile(moves, c(0.5, 0.95, 1), type = 1, names = FALSE))
  }
  yardstick <- function(benchmark) attr(ps_sensitivity(fit, 2, benchmark = benchmark), "benchmark")
  row <- function(table, name) unlist(table[table$covariate == name, c("median", "q95", "maximum")], use.names = FALSE)
  each <- yardstick(TRUE)
  expect_setequal(each$covariate, c("x", "count", "flag", "site"))
  expect_equal(row(each, "x"), factors(z ~ count * flag + site), tolerance = 1e-6)
  expect_equal(row(each, "count"), factors(z ~ x + I(x^2) + flag + site), tolerance = 1e-6)
  groups <- yardstick(list(all = ~ x + count + flag + site, "I(x^2)"))
  expect_equal(row(groups, "all"), factors(z ~ 1), tolerance = 1e-6)
  expect_equal(row(groups, "I(x^2)"), factors(z ~ x + count * flag + site), tolerance = 1e-6)
  expect_null(yardstick(FALSE))
})

test_that("each subgroup has its own yardstick, and a factor leaves the intercept that it stood for", {
  data <- core_data()
  yardstick <- function(...) attr(ps_sensitivity(psweight(..., outcome = "y"), 2, benchmark = ~site), "benchmark")
  both <- yardstick(z ~ 0 + site + x, data, by = "flag")
  expect_equal(both$q95[both$subgroup == "TRUE"], yardstick(z ~ site + x, data[data$flag, ])$q95, tolerance = 1e-6)
})

test_that("a benchmark must be a covariate of a score that can be fitted again", {
  fit <- psweight(z ~ x, core_data(), "y")
  expect_error(ps_sensitivity(fit, 2, benchmark = "dose"), "dose.* not among the covariates")
  expect_error(ps_sensitivity(fit, 2, benchmark = 1), class = "equipoise_error_argument")
  expect_error(ps_sensitivity(update(fit, . ~ 1), 2, benchmark = TRUE), "no covariate to leave out")
  expect_error(ps_sensitivity(tiny_fit(), 2, benchmark = TRUE), "Given scores")
})
