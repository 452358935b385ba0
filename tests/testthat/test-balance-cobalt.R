local_small_samples()

test_that("cobalt is given the weights without the sampling weights, and none that failed", {
  data <- transform(hand_rows(), s = 1:6)
  arguments <- cobalt_arguments(hand_fit(data = data, sampling_weights = "s"))
  expect_equal(arguments$weights, data.frame(ipw = c(2, 4, 2, 2, 4, 4)))
  expect_equal(arguments[c("x", "treat", "s.weights")], list(x = data[c("x", "b")], treat = data$z, s.weights = 1:6))
  expect_warning(arguments <- cobalt_arguments(partly_failed_fit()), class = "equipoise_warning_weight_failed")
  expect_named(arguments$weights, "overlap")
  expect_error(cobalt_arguments(hand_fit(z ~ 1)), class = "equipoise_error_no_covariates")
  expect_error(cobalt_arguments(list(source = "database")), class = "equipoise_error_combination")
  expect_error(bal.tab.equipoise_fit(hand_fit(), "m"), class = "equipoise_error_argument")
})

test_that("bal.tab() agrees with ps_balance()", {
  skip_if_not_installed("cobalt")
  data <- cohort_rows()
  data$x[1:5] <- NA
  weight <- list("ipw", cut = tilt_trim(0.2))
  fit <- suppressMessages(psweight(z ~ x + b + g, data, weight = weight, sampling_weights = "s"))
  theirs <- cobalt::bal.tab(fit, un = TRUE, stats = c("m", "ks"), addl = "count")$Balance
  ours <- ps_balance(fit, covariates = "count")
  expect_equal(unlist(theirs[c("Diff.Un", "Diff.ipw", "Diff.cut")], use.names = FALSE), ours$smd)
  expect_equal(unlist(theirs[c("KS.Un", "KS.ipw", "KS.cut")], use.names = FALSE), ours$ks)
  expect_equal(
    cobalt::bal.tab(fit, estimand = "ATT", binary = "raw")$Balance$Diff.ipw,
    ps_balance(fit, denominator = "treated", binary = "raw")$smd[6:10]
  )
})

test_that("bal.tab() takes several arms, subgroups and imputations", {
  skip_if_not_installed("cobalt")
  skip_if_not_installed("mice")
  fit <- psweight(arm ~ x, cohort_rows(), weight = "ipw")
  expect_equal(cobalt::bal.tab(fit)$Balance.Across.Pairs$Max.Diff.Adj, max(abs(ps_balance(fit)$smd[4:6])))
  fit <- psweight(z ~ x, cohort_rows(), weight = "ipw", by = "site")
  expect_equal(cobalt::bal.tab(fit)$Cluster.Balance$south$Balance$Diff.Adj, ps_balance(fit)$smd[[4]])
  fit <- psweight(z ~ x, imputed_cohort(), weight = "ipw")
  expect_equal(cobalt::bal.tab(fit)$Balance.Across.Imputations$Mean.Diff.Adj, ps_balance(fit)$smd[[2]])
})

test_that("love.plot() draws the same differences", {
  skip_if_not_installed("cobalt")
  fit <- psweight(z ~ x + b + g, cohort_rows(), weight = c("ipw", "matching"))
  points <- geom_data(cobalt::love.plot(fit, thresholds = 0.1), "GeomPoint")
  expect_equal(sort(points$x), sort(ps_balance(fit)$smd))
})
