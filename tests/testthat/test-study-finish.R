own_run <- function(generate, n, replicates = 15) {
  function(analyses) analyses_run(analyses, data.frame(n = n), replicates, generate = generate, draws = 1000)
}

test_that("replicates with few events get psweight()'s intervals, open ones too", {
  rare <- function(n) transform(two_cell_risks(n), y = ifelse(z == 1, y * (runif(n) < 0.1), y))
  risks <- expect_same_replicates(list(weight = "ipw"), own_run(rare, 100))
  expect_gt(max(abs(risks$conf.high - risks$estimate - qnorm(0.975) * risks$std.error)), 0.01)
  ratios <- expect_same_replicates(list(effect = "ratio"), own_run(rare, 100))
  expect_true(any(ratios$conf.low == -Inf))
  expect_same_replicates(list(weight = tilt_trim(0.25), effect = "odds_ratio"), own_run(two_cell_risks, 150))
  expect_same_replicates(list(outcome = y ~ x, variance = "small_sample"), own_run(two_cell_risks, 100))
})

test_that("counts are read as psweight() reads them, whether or not a replicate happens to be binary", {
  counts <- function(n) transform(two_cell_data(n), y = rpois(n, sample(c(0.12, 3), 1)))
  expect_same_replicates(list(weight = "overlap"), own_run(counts, 80, 20))
})

test_that("an estimate with no standard error counts in the bias, and is reported", {
  generate <- function(n) transform(two_cell_data(n), x = rnorm(n), z = seq_len(n) <= sample(c(2, 20), 1))
  analyses <- list(augmented = study_analysis(outcome = y ~ x))
  expect_message(
    run <- analyses_run(analyses, data.frame(n = 40), 12, generate = generate, formula = z ~ 1),
    class = "equipoise_message_no_interval"
  )
  draws <- tidy(run, replicates = TRUE)
  expect_true(anyNA(draws$std.error) && !anyNA(draws$estimate))
  expect_equal(tidy(run)$bias, mean(draws$estimate - draws$truth))
  expect_equal(tidy(run)$rejected, mean(draws$conf.low > 0 | draws$conf.high < 0, na.rm = TRUE))
})
