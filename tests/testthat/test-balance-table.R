local_small_samples()

test_that("balance matches figures worked by hand", {
  balance <- ps_balance(hand_fit())
  expect_named(balance, c(
    "covariate", "weight", "contrast", "subgroup", "mean_arm", "mean_reference", "smd", "variance_ratio", "ks"
  ))
  expect_identical(balance$covariate, c("x", "b", "x", "b"))
  expect_identical(balance$weight, c("unweighted", "unweighted", "ipw", "ipw"))
  expect_equal(balance$mean_arm, c(3, 2 / 3, 22 / 8, 6 / 8))
  expect_equal(balance$mean_reference, c(5, 1 / 3, 56 / 10, 4 / 10))
  # The arms' variances are 7 and 13 for x, and 2/9 in both for b.
  expect_equal(balance$smd, c(-2 / sqrt(10), 1 / sqrt(2), -2.85 / sqrt(10), 0.35 / sqrt(2 / 9)))
  expect_equal(balance$variance_ratio, c(7 / 13, 1, (29.5 / 5) / (82.4 / 6.4), (3 / 16) / 0.24))
  expect_equal(balance$ks, c(1 / 3, 1 / 3, 0.55, 0.35))
  expect_true(all(is.na(ps_balance(hand_fit(), ks = FALSE)$ks)))
})

test_that("overlap weights balance the model's columns exactly", {
  balance <- ps_balance(psweight(z ~ x + count + b + g, cohort_rows()))
  expect_lt(max(abs(balance$smd[balance$weight == "overlap"])), 1e-8)
})

test_that("arms, subgroups, sampling weights and trimming combine", {
  data <- cohort_rows()
  weight <- list("ipw", cut = tilt_trim(0.15))
  fit <- psweight(arm ~ x + count, data, weight = weight, by = "site", sampling_weights = "s")
  balance <- ps_balance(fit)
  expect_identical(nrow(balance), 2L * 3L * 3L * 2L)
  for (row in asplit(as.matrix(balance[1:4]), 1)) {
    w <- if (row[["weight"]] == "unweighted") data$s else weights(fit, row[["weight"]])
    x <- data[[row[["covariate"]]]]
    of <- function(arm) data$arm == arm & data$site == row[["subgroup"]]
    pair <- lapply(strsplit(row[["contrast"]], " vs ")[[1]], of)
    means <- vapply(pair, function(rows) weighted.mean(x[rows], w[rows]), 0)
    variances <- vapply(pair, function(rows) weighted_variance(x[rows], w[rows]), 0)
    pooled <- mean(vapply(levels(data$arm), function(arm) weighted_variance(x[of(arm)], data$s[of(arm)]), 0))
    expect_equal(
      unlist(merge(balance, as.list(row))[5:9], use.names = FALSE),
      c(means, -diff(means) / sqrt(pooled), variances[[1]] / variances[[2]], brute_ks(x, w, pair[[1]], pair[[2]]))
    )
  }
})

test_that("a survey design counts as its weights do", {
  skip_if_not_installed("survey")
  data <- cohort_rows()
  design <- survey::svydesign(~1, weights = ~s, data = data)
  expect_equal(ps_balance(psweight(z ~ x + g, design)), ps_balance(psweight(z ~ x + g, data, sampling_weights = "s")))
})

test_that("imputations give the mean and the largest of their separate figures", {
  skip_if_not_installed("mice")
  imputed <- imputed_cohort()
  balance <- function(data) ps_balance(psweight(z ~ x, data, weight = "ipw", by = "site"), covariates = "count")
  each <- lapply(1:2, function(index) balance(mice::complete(imputed, index)))
  pooled <- balance(imputed)
  expect_equal(pooled[5:9], (each[[1]][5:9] + each[[2]][5:9]) / 2, ignore_attr = TRUE)
  expect_equal(pooled$smd_max, pmax(abs(each[[1]]$smd), abs(each[[2]]$smd)))
})

test_that("a failed weight is NA, and costs the others nothing", {
  balance <- ps_balance(partly_failed_fit())
  expect_identical(unique(unlist(balance[balance$weight == "gone", 5:9], use.names = FALSE)), NA_real_)
  expect_false(anyNA(balance[balance$weight != "gone", 5:9]))
})

test_that("printing names the denominator, for a part of the table too", {
  balance <- ps_balance(hand_fit(), denominator = "treated", binary = "raw")
  expect_snapshot(balance)
  expect_output(print(subset(balance, weight == "ipw", c(covariate, smd))), "treated arm's unweighted SD")
  expect_output(print(balance[0, ]), "covariate")
  expect_identical(balance[, "ks"], balance$ks)
  withr::local_options(max.print = 14)
  expect_output(print(balance), "and 2 more rows")
  expect_identical(format_rounded(c(-1e-17, 2e15, NA), 2L), c("0.00", "2e+15", "NA"))
})

test_that("bad arguments are refused", {
  fit <- hand_fit()
  expect_error(ps_balance(hand_rows()), class = "equipoise_error_argument")
  expect_error(ps_balance(fit, sqares = TRUE), "squares", class = "equipoise_error_argument")
  expect_error(ps_balance(fit, denominator = "x"), class = "equipoise_error_argument")
  expect_error(ps_balance(hand_fit(z ~ 1)), class = "equipoise_error_no_covariates")
})
