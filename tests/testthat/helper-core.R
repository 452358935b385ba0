# Confounded data with one covariate of each storage type.
core_data <- function(n = 400, seed = 1) {
  set.seed(seed)
  data <- data.frame(
    x = rnorm(n), count = rpois(n, 2), flag = runif(n) < 0.4, dose = as.double(sample(0:3, n, TRUE)),
    site = factor(sample(c("a", "b", "c"), n, TRUE))
  )
  data$z <- rbinom(n, 1, plogis(-0.8 + data$x + 0.2 * data$count - 0.5 * data$flag + 0.4 * (data$site == "b")))
  data$y <- data$z * (1 + 0.5 * data$x) + data$x + 0.3 * data$dose + rnorm(n)
  data$event <- rbinom(n, 1, plogis(data$y - 1))
  data
}

core_formula <- z ~ x + count + flag + dose + site

core_weights <- function() {
  list(
    "ipw", "stabilized", "treated", "control", "overlap", "matching", "entropy", tilt_trim(0.1), tilt_trim(0.1, FALSE)
  )
}

tight_glm <- function(formula, data, family = binomial()) {
  suppressWarnings(glm(formula, family, data, control = glm.control(epsilon = 1e-14, maxit = 200)))
}

expect_scores <- function(fit, reference) {
  expect_lt(max(abs(fitted(fit) - fitted(reference))), 1e-8)
}

expect_same_inference <- function(actual, expected, tolerance = 1e-9) {
  expect_equal(coef(actual), coef(expected), tolerance = tolerance)
  expect_equal(vcov(actual), vcov(expected), tolerance = tolerance)
}

# Two cells, whose scores are 1/3 and 1/2 and whose effects are 5 - 2 = 3 and 10 - 5 = 5.
two_cells <- data.frame(
  x = c(0, 0, 0, 0, 0, 0, 1, 1, 1, 1), z = c(1, 1, 0, 0, 0, 0, 1, 1, 0, 0), y = c(4, 6, 1, 2, 2, 3, 8, 12, 4, 6)
)
