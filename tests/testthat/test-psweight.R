local_small_samples()

test_that("ten rows give the estimates worked by hand", {
  fit <- psweight(z ~ x, two_cells, "y", c("ipw", "treated", "control", "overlap", "matching", "entropy"))
  entropy <- c(6 * (log(3) - 2 / 3 * log(2)), 4 * log(2))
  expect_equal(fitted(fit), rep(c(1 / 3, 1 / 2), c(6, 4)), tolerance = 1e-12)
  expect_equal(weights(fit), c(3, 3, 1.5, 1.5, 1.5, 1.5, 2, 2, 2, 2), tolerance = 1e-12)
  # Each is the mean of 3 and 5, weighted by the cells' sums of h.
  expect_equal(coef(fit), c(
    ipw = (6 * 3 + 4 * 5) / 10, treated = (2 * 3 + 2 * 5) / 4, control = (4 * 3 + 2 * 5) / 6,
    overlap = (4 / 3 * 3 + 1 * 5) / (7 / 3), matching = (2 * 3 + 2 * 5) / 4,
    entropy = sum(entropy * c(3, 5)) / sum(entropy)
  ), tolerance = 1e-12)
})

test_that("ten rows give the variances worked by hand", {
  fit <- psweight(z ~ x, two_cells, "y", "ipw")
  # A saturated score makes ipw a stratified difference: squared weights times the squared residuals about the four
  # means, plus the spread of the cells' effects about 3.8, over N squared.
  within <- 9 * 2 + 2.25 * 2 + 4 * 8 + 4 * 2
  between <- 6 * 0.8^2 + 4 * 1.2^2
  expect_equal(c(vcov(fit)), (within + between) / 100, tolerance = 1e-8)
  # With the weights known, the residuals are about the arms' means, 7 and 3.2.
  fixed <- 9 * (3^2 + 1^2) + 4 * (1^2 + 5^2) + 2.25 * (2.2^2 + 2 * 1.2^2 + 0.2^2) + 4 * (0.8^2 + 2.8^2)
  expect_equal(c(vcov(update(fit, variance = "fixed"))), fixed / 100, tolerance = 1e-8)
  # The arms' effective sizes are 100 / 26 and 100 / 17.
  expect_equal(tidy(fit)$variance_inflation, 4 * 6 / 10 * (26 + 17) / 100, tolerance = 1e-12)
})

test_that("the weights are those of the definitions", {
  data <- core_data()
  fit <- psweight(core_formula, data, weight = core_weights())
  e <- unname(fitted(tight_glm(core_formula, data)))
  own <- ifelse(data$z == 1, e, 1 - e)
  kept <- e >= 0.1 & e <= 0.9
  tilts <- list(
    1, ifelse(data$z == 1, mean(data$z), 1 - mean(data$z)), e, 1 - e, e * (1 - e), pmin(e, 1 - e),
    -e * log(e) - (1 - e) * log(1 - e)
  )
  for (k in seq_along(tilts)) expect_equal(weights(fit, k), tilts[[k]] / own, tolerance = 1e-9)
  expect_equal(weights(fit, 9), kept / own, tolerance = 1e-9)

  refit <- unname(predict(tight_glm(core_formula, data[kept, ]), data, type = "response"))
  expect_lt(sum(kept), nrow(data))
  expect_equal(weights(fit, 8), kept / ifelse(data$z == 1, refit, 1 - refit), tolerance = 1e-9)
})

test_that("row order and the covariates' units change nothing", {
  for (seed in 1:5) {
    data <- core_data(300, seed)
    fit <- psweight(core_formula, data, "y", core_weights())
    expect_same_inference(update(fit, data = data[sample(nrow(data)), ]), fit, 1e-7)
    rescaled <- transform(data, x = 1e6 * x - 5e7, count = count / 1e4, dose = 7 - dose)
    expect_same_inference(update(fit, data = rescaled), fit, 1e-7)
  }
})

test_that("swapping the arms flips the sign, and exchanges the ATT with the ATC", {
  for (seed in 1:5) {
    fit <- psweight(core_formula, core_data(300, seed), "y", core_weights())
    swapped <- update(fit, treated = 0)
    exchange <- c(1, 2, 4, 3, 5:9)
    expect_equal(unname(coef(swapped)), -unname(coef(fit))[exchange], tolerance = 1e-9)
    expect_equal(unname(vcov(swapped)), unname(vcov(fit))[exchange, exchange], tolerance = 1e-7)
  }
})

test_that("overlap weights balance every model column exactly", {
  formula <- z ~ poly(x, 3) + count * flag + site * dose
  for (seed in 1:5) {
    data <- core_data(300, seed)
    w <- weights(psweight(formula, data))
    columns <- model.matrix(formula, data)
    means <- rowsum(columns * w, data$z) / c(rowsum(w, data$z))
    expect_lt(max(abs(means[1, ] - means[2, ])), 1e-11)
  }
})

test_that("weights asked for together equal those asked for alone", {
  data <- core_data()
  together <- tidy(psweight(core_formula, data, "y", core_weights()))
  alone <- do.call(rbind, lapply(core_weights(), function(weight) tidy(psweight(core_formula, data, "y", weight))))
  expect_equal(together, alone, tolerance = 1e-12)
})

test_that("the design stage has weights and sizes, but no estimates", {
  data <- core_data()
  design <- psweight(core_formula, data, weight = c("ipw", "overlap"))
  analysis <- psweight(core_formula, data, "y", c("ipw", "overlap"))
  expect_identical(weights(design), weights(analysis))
  expect_identical(tidy(design)[c("n", "variance_inflation")], tidy(analysis)[c("n", "variance_inflation")])
  expect_identical(tidy(design)$estimate, c(NA_real_, NA_real_))
  expect_error(coef(design), class = "equipoise_error_no_outcome")
})

test_that("bad arguments are classed errors that name the argument", {
  data <- core_data(50)
  refuses <- function(pattern, ...) expect_error(psweight(...), pattern, class = "equipoise_error_argument")
  refuses("data", z ~ x)
  refuses("data", z ~ x, as.matrix(data))
  refuses("variance", z ~ x, data, varience = "fixed")
  refuses("no name", z ~ x, data, "y", "ipw", TRUE)
  refuses("weight", z ~ x, data, weight = "overlaps")
  refuses("level", z ~ x, data, level = 95)
  refuses("normalize", z ~ x, data, normalize = NA)
})

test_that("a column's name without its quotes gets the remedy", {
  expect_error(psweight(z ~ x, two_cells, no_such_object), "quotes", class = "equipoise_error_argument")
  expect_error(psweight(z ~ x, two_cells, cluster = no_such_object), "quotes", class = "equipoise_error_argument")
  expect_error(ps_estimate(psweight(z ~ x, two_cells), no_such_object), "quotes", class = "equipoise_error_argument")
})

test_that("another package's name for an argument points to ours", {
  call <- function(...) psweight(z ~ x1, stack_data(), ...)
  expect_error(call(estimand = "ATE"), "mean `weight`", class = "equipoise_error_argument")
  expect_error(call(weights = "s"), "`weight` or `sampling_weights`", class = "equipoise_error_argument")
})
