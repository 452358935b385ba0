shifted <- function(n, change, values = qnorm(ppoints(n))) {
  hand_fit(z ~ x, data.frame(z = rep(1:0, each = n), e = 0.5, x = c(change(values), values)))
}

test_that("a large difference is found at any size, and a small one only beyond chance", {
  expect_found(shifted(40, function(x) x - 0.3), "imbalance", "standardised difference of 0.30 in `x`")
  # Chance gives 2.58 sqrt(2 / n) once in 100: 0.21 for 300 rows, and 0.18 for 400.
  expect_not_found(shifted(300, function(x) x + 0.2), "imbalance")
  expect_found(shifted(400, function(x) x + 0.2), "imbalance", "difference of 0.20")
  expect_not_found(shifted(20000, function(x) x + 0.09), "imbalance")
})

test_that("equal means do not hide another spread or shape", {
  expect_found(shifted(300, function(x) 1.5 * x), "imbalance", "variance ratio of 2.25")
  expect_not_found(shifted(30, function(x) 1.5 * x), "imbalance")
  expect_found(shifted(300, function(x) rep(c(-1, 1), 150)), "imbalance", "Kolmogorov-Smirnov distance of 0.34")
})

test_that("one outlier's effect on a variance is put down to chance", {
  expect_not_found(shifted(1000, function(x) replace(x, 1000, 45)), "imbalance")
})

test_that("imputed data are checked", {
  skip_if_not_installed("mice")
  fit <- psweight(z ~ x + count, imputed_cohort(), weight = "ipw", score = score_given(rep(0.5, 120)))
  balance <- subset(ps_balance(fit), weight == "ipw" & covariate == "x")
  expect_found(fit, "imbalance", sprintf("difference of %.2f in `x`", abs(balance$smd)))
})

test_that("a result whose covariates can't be read again still prints, and says what was not checked", {
  fit <- psweight(z ~ poly(x, 2), cohort_rows())
  fit$data$x <- as.list(fit$data$x)
  fit$data$x[[1]] <- 1:2
  expect_found(fit, "not_run", "positivity and imbalance")
})
