normal_trials <- function(estimate, std_error, z) {
  margin <- z * std_error
  list(estimate = estimate, std_error = std_error, conf_low = estimate - margin, conf_high = estimate + margin)
}

test_that("figures are those worked by hand, without the failures", {
  trials <- normal_trials(rbind(c(1, 2, NA, 6), NA), rbind(c(1, 1, NA, 1.6), NA), 1.96)
  figures <- summarise_trials(trials, list(truth = 2, truth_mcse = 1))
  expect_equal(
    unlist(figures[1, c("bias", "rmse", "sd", "se", "coverage", "bias_mcse", "p50", "replicates", "failed")]),
    c(1, sqrt(17 / 3), sqrt(7), 1.2, 2 / 3, sqrt(7 / 3 + 1), 0, 3, 1),
    ignore_attr = TRUE
  )
  expect_equal(c(figures$rejected[[1]], figures$error_min[[1]], figures$error_max[[1]]), c(2 / 3, -1, 4))
  expect_identical(c(figures$bias[[2]], figures$sd[[2]], figures$failed[[2]]), c(NA, NA, 4))
})

test_that("Monte Carlo errors are the spread of the figures over many runs", {
  set.seed(1)
  skewed <- function() matrix(rgamma(1000 * 400, 4, 4), 1000)
  trials <- normal_trials(skewed(), skewed() / 2, 1.645)
  figures <- summarise_trials(trials, list(truth = 0.8, truth_mcse = 0))
  for (name in c("bias", "rmse", "sd", "se", "coverage", "rejected")) {
    expect_equal(mean(figures[[paste0(name, "_mcse")]]) / sd(figures[[name]]), 1, tolerance = 0.1)
  }
})
