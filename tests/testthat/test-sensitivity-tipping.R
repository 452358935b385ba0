test_that("the bound and the interval are at no effect at their tipping points, on either side", {
  data <- core_data()
  for (sign in c(1, -1)) {
    fit <- psweight(z ~ x, transform(data, y = sign * y), "y")
    tipping <- summary(ps_sensitivity(fit, 1.1))
    bounds <- ps_sensitivity(fit, c(tipping$lambda_interval, tipping$lambda_bound))
    nearer <- if (sign > 0) c(bounds$conf.low[[1]], bounds$lower[[2]]) else c(bounds$conf.high[[1]], bounds$upper[[2]])
    expect_lt(max(abs(nearer)), 1e-3)
  }
})

test_that("a crossing is 1 if it has happened, and infinite if it never does", {
  expect_identical(first_crossing(c(1, 2), c(-1, -2), NULL, 1e-7), 1)
  expect_identical(first_crossing(1, 1, function(lambda) 1 / lambda, 1e-7), Inf)
  expect_identical(first_crossing(c(1, 2), c(NA, NA), NULL, 1e-7), NA_real_)
  expect_equal(first_crossing(1, 6, function(lambda) if (lambda > 9) -Inf else 7 - lambda, 1e-9), 7)
  expect_equal(first_crossing(c(1, 4, 16), c(3, 1, -1), NULL, 1e-7), 8)
})
