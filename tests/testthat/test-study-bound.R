bound_of <- function(change, generate = two_cell_risks) {
  set.seed(1)
  truth <- study_truth(
    data.frame(n = 10000), c("ipw", "overlap"), generate = function(n) change(generate(n)), formula = z ~ x, draws = 4e4
  )
  truth$asymptotic_variance
}

test_that("each arm's variance enters the bound as worked by hand", {
  bernoulli <- function(p) p * (1 - p)
  per_arm <- function(data) {
    transform(data, true_variance_0 = bernoulli(true_baseline), true_variance_1 = bernoulli(3 * true_baseline))
  }
  cells <- c(0.21 / 0.2 + 0.09 / 0.8, 0.24 / 0.5 + 0.16 / 0.5)
  h <- c(0.16, 0.25)
  expect_equal(expect_silent(bound_of(per_arm)), c(mean(cells), mean(h^2 * cells) / mean(h)^2), tolerance = 0.01)
})

test_that("variances that can't be right get a warning", {
  wrong <- "equipoise_warning_true_variance"
  expect_warning(bound_of(function(data) transform(data, true_variance = 0.12)), "binary", class = wrong)
  expect_warning(bound_of(function(data) transform(data, true_variance = 9), two_cell_data), "spread", class = wrong)
  too_small <- function(data) transform(data, true_baseline = 3 * x, true_variance_0 = 1, true_variance_1 = 0.5)
  expect_warning(bound_of(too_small, two_cell_data), "the treated", class = wrong)
  one_arm <- function(data) transform(data, true_variance_1 = 1)
  expect_error(bound_of(one_arm), "both", class = "equipoise_error_generate")
})
