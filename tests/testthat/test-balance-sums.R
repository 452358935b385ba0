local_small_samples()

test_that("the sort behind the KS distance orders numbers of every sign and size", {
  withr::local_seed(1)
  n <- 5000
  data <- data.frame(
    z = rbinom(n, 1, 0.4), e = 0.4, real = rnorm(n), whole = rpois(n, 4) - 4L,
    wide = sample(c(-1e100, -1, -1e-300, -0, 0, 1e-300, 2, 1e100), n, TRUE), close = 1 + sample(9, n, TRUE) * 2^-52
  )
  balance <- ps_balance(hand_fit(z ~ 1, data), covariates = names(data)[3:6])
  expected <- vapply(data[3:6], function(x) max(abs(ecdf(x[data$z == 1])(x) - ecdf(x[data$z == 0])(x))), 0)
  expect_equal(balance$ks[1:4], unname(expected))
})

test_that("a far origin costs no digits, and threads change no bit", {
  fit <- hand_fit(z ~ 1, transform(hand_rows(), far = x + 1e9))
  balance <- ps_balance(fit, covariates = c("x", "far"))
  expect_equal(balance[c(2, 4), 7:9], balance[c(1, 3), 7:9], tolerance = 1e-6, ignore_attr = TRUE)
  withr::local_options(equipoise.threads = 1)
  expect_identical(ps_balance(fit, covariates = c("x", "far")), balance)
})

test_that("weighted quantiles average over one effective row", {
  sums <- sum_covariates(hand_fit(z ~ x), sums_request(probabilities = c(0, 0.25, 0.5, 1)))[[1]]
  expect_equal(sums$quantiles[2, ], unname(quantile(c(1, 2, 6), c(0, 0.25, 0.5, 1))))
  # 1, 2 and 6 weigh 2, 4 and 2. An effective row weighs 3, so the first quartile spans 1.25 to 4.25.
  expect_equal(sums$quantiles[4, ], c(1, (0.75 * 1 + 2.25 * 2) / 3, 2, 6))
})

test_that("bins cover the values", {
  for (range in list(c(0, 1), c(0.5, 0.5), c(1e-9, 0.003))) {
    breaks <- score_breaks(range)
    expect_false(is.unsorted(c(0, min(breaks), range, max(breaks), 1)))
  }
  for (range in list(c(2, 2), c(0.01, 5000))) {
    expect_false(is.unsorted(c(min(weight_breaks(range)), range, max(weight_breaks(range)))))
  }
})
