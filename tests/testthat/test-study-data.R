# The largest distance of a model's coefficients from the true ones, in standard errors
largest_z <- function(model, truth) max(abs(coef(model) - truth) / sqrt(diag(vcov(model))))

test_that("the omission design has the paper's covariates, score and outcome", {
  set.seed(1)
  data <- study_data(study_case(n = 40000, overlap = "poor", prevalence = "low"))
  expect_lt(largest_z(lm(x4 ~ 1, data), 0.5), 4)
  expect_lt(largest_z(lm(x3 ~ x4, data), c(0.4, 0.2)), 4)
  first <- lm(x1 ~ x3 * x4, data)
  second <- lm(x2 ~ x3 * x4, data)
  expect_lt(max(largest_z(first, c(0, -1, 1, 0.5)), largest_z(second, c(0, 1, -1, 1))), 4)
  expect_lt(largest_z(lm(resid(first)^2 ~ x3, data), c(2, -1)), 4)
  expect_lt(largest_z(lm(resid(second)^2 ~ x3, data), c(2, -1)), 4)
  expect_lt(largest_z(lm(resid(first) * resid(second) ~ x3, data), c(0.25, 0.25)), 4)

  e <- with(data, plogis(-4 + 0.9 * x1 + 1.2 * (x2 + x3 + x4) - 0.3 * x1^2 - 0.3 * x2 * x4))
  expect_equal(data$true_score, e)
  expect_equal(data$true_effect, -4 * e^2 + 3.94 * e + 0.69)
  expect_lt(largest_z(glm(z ~ qlogis(e), binomial, data), c(0, 1)), 4)
  noise <- with(data, y - (0.5 + true_effect * z + x1 + 0.6 * x2 + 2.2 * x3 + 1.2 * x4 + 0.1 * x5 + x6))
  expect_gt(ks.test(noise, "pnorm")$p.value, 1e-4)
  expect_lt(abs(cor(noise[-1], noise[-40000])), 4 / 200)
})

test_that("the transformation design has the paper's covariates, score, outcome and distortions", {
  draw <- function(model) {
    set.seed(1)
    study_data(study_case(design = "transformation", n = 40000, effect = "homogeneous", model = model))
  }
  mild <- draw("mild")
  x <- unname(as.matrix(mild[paste0("x", 1:4)]))
  expect_lt(max(abs(colMeans(x) - c(2, 4, 2, 4))), 4 / 200)
  expect_lt(max(abs(cov(x) - diag(2) %x% matrix(c(1, 0.2, 0.2, 1), 2))), 4 * sqrt(2) / 200)
  expect_equal(mild$true_score, plogis(drop(cbind(1, x, x[, 2]^2) %*% c(-0.4, 0.6, 0.3, 0.44, 0.3, -0.3))))
  expect_lt(largest_z(lm(y ~ z + x, mild), c(9, 1, 0.1, -0.05, 0.05, -0.05)), 4)
  with(mild, expect_equal(c(m1, m2, m3, m4), c(exp(0.1 * x1), x2 * (1 + x1) + 10, (0.04 * x3 + 0.6)^2, (x4 + 20)^2)))
  with(draw("major"), expect_equal(c(m1, m4), c(exp(0.33 * x1), (0.1 * x2 + x4 + 20)^2)))
  expect_identical(deparse(attr(mild, "formula")), "z ~ m1 + m2 + m3 + m4")
})

test_that("each wrong model of the omission design lacks its own column", {
  lacking <- function(model) setdiff(paste0("x", 1:6), all.vars(attr(study_data(study_case(model = model)), "formula")))
  expect_identical(vapply(c("no_x2", "no_x1sq", "no_x2x4"), lacking, "", USE.NAMES = FALSE), c("x2", "x5", "x6"))
})

test_that("it takes one scenario", {
  expect_error(study_data(study_design()), "one row", class = "equipoise_error_argument")
  expect_error(study_data(study_case(), replicate = 0), class = "equipoise_error_argument")
})

test_that("sizes past the limits are refused before any work", {
  limit <- "equipoise_error_limit"
  expect_error(study_data(study_case(n = 1e9)), "10,000,000", class = limit)
  expect_error(study_data(data.frame(n = 9), replicate = 2e9, generate = two_cell_data), class = limit)
  expect_error(study_run(study_case(n = 1e9)), class = limit)
  expect_error(study_run(replicates = 1e6), "estimates", class = limit)
  expect_error(study_truth(study_case(), draws = 1e9), class = limit)
})
