skip_if_not_installed("mice")

data <- stack_data()[c("z", "arm", "x1", "x2", "x3", "y", "site")]
data$x1[1:120] <- NA
imputed <- mice::mice(data, m = 4, maxit = 1, method = "norm", printFlag = FALSE, seed = 1)
each_imputation <- function(fit) lapply(1:4, function(i) update(fit, data = mice::complete(imputed, i)))

test_that("imputations are pooled as mice::pool() pools the separate results", {
  for (cluster in list(NULL, "site")) {
    fit <- psweight(z ~ x1 + x2, imputed, y ~ x1, list("ipw", tilt_trim()), cluster = cluster, by = "x3")
    fits <- each_imputation(fit)
    peer <- summary(suppressWarnings(mice::pool(fits)), conf.int = TRUE) # recent mice warns of infinite df
    peer <- peer[match(tidy(fit)$term, peer$term), ]
    figures <- c("estimate", "std.error", "statistic", "df", "p.value")
    expect_equal(tidy(fit)[figures], peer[figures], ignore_attr = TRUE, tolerance = 1e-4)
    expect_equal(tidy(fit)$conf.low, peer$`2.5 %`, tolerance = 1e-4)
  }
})

test_that("means and contrasts are pooled by the same rules", {
  fit <- psweight(z ~ x1 + x2, imputed, "y", c("ipw", "overlap"), cluster = "site")
  for (take in list(function(fit) ps_means(fit)[2, ], function(fit) ps_contrast(fit, c(ipw = 1, overlap = -1)))) {
    parts <- do.call(rbind, lapply(each_imputation(fit), take))
    peer <- mice::pool.scalar(parts$estimate, parts$std.error^2, n = 30, k = 1)
    expect_equal(with(take(fit), c(estimate, std.error^2, df)), c(peer$qbar, peer$t, peer$df))
  }
})

test_that("the joint test is D1", {
  skip_if_not_installed("mitml")
  for (count in c(2, 4)) {
    some <- mice::mice(data, m = count, maxit = 1, method = "norm", printFlag = FALSE, seed = 1)
    fit <- psweight(arm ~ x1 + x2, some, "y")
    fits <- lapply(seq_len(count), function(i) update(fit, data = mice::complete(some, i)))
    # mice::D1() hands regression models to this function, which also takes bare estimates.
    peer <- mitml::testConstraints(
      qhat = sapply(fits, function(fit) setNames(coef(fit)[1:2], c("b", "c"))),
      uhat = simplify2array(lapply(fits, function(fit) vcov(fit)[1:2, 1:2])), constraints = c("b", "c"), method = "D1"
    )
    test <- ps_joint_test(fit)
    expect_equal(unlist(test[c("statistic", "df1", "df2", "p.value")]), peer$test[1:4], ignore_attr = TRUE)
  }
})

test_that("if nothing that is used was imputed, the result is that of the complete data", {
  expect_equal(tidy(psweight(z ~ x2, imputed, "y")), tidy(psweight(z ~ x2, data, "y")))
})

test_that("the bootstrap runs within each imputation, with normal intervals", {
  fit <- withr::with_seed(1, psweight(z ~ x1, imputed, "y", variance = variance_bootstrap(20)))
  parts <- do.call(rbind, lapply(withr::with_seed(1, each_imputation(fit)), tidy))
  table <- tidy(fit)
  expect_equal(table$std.error^2, mean(parts$std.error^2) + 1.25 * var(parts$estimate))
  expect_equal(table$conf.high - table$estimate, qt(0.975, table$df) * table$std.error)
  expect_identical(augment(fit, imputation = 3)$x1, mice::complete(imputed, 3)$x1)
})

test_that("a message is given once, not once for each imputation", {
  data$y[400] <- NA
  partly <- mice::mice(data, m = 2, maxit = 1, method = c("", "", "norm", "", "", "", ""), printFlag = FALSE, seed = 1)
  expect_length(capture_messages(psweight(z ~ x1, partly, "y")), 1)
})

test_that("what can't be pooled is refused", {
  expect_error(
    psweight(z ~ x1, imputed, "y", variance = variance_bootstrap(interval = "percentile")),
    class = "equipoise_error_combination"
  )
  one <- mice::mice(data, m = 1, maxit = 1, printFlag = FALSE, seed = 1)
  expect_error(psweight(z ~ x1, one), class = "equipoise_error_imputations")
  data$x3[400] <- NA
  blurred <- mice::mice(data, m = 2, maxit = 1, method = "norm", printFlag = FALSE, seed = 1)
  expect_error(psweight(z ~ x1, blurred, by = "x3"), class = "equipoise_error_imputations")
})

test_that("a mids and its completed forms are as the back end assumes", {
  skip_if_not_installed("mice")
  mids <- mice::mice(mice::nhanes, m = 2, maxit = 1, printFlag = FALSE, seed = 1)
  expect_equal(mids$m, 2)
  expect_equal(mids$data, mice::nhanes)
  expect_true(all(vapply(mids$formulas, inherits, NA, "formula")))
  # complete() keeps the rows' order and the observed values, and has no need of the formulas' environments.
  second <- mice::complete(keep_imputations(mids), 2L)
  expect_equal(replace(second, is.na(mice::nhanes), NA), mice::nhanes, ignore_attr = TRUE)
  expect_equal(second$bmi[is.na(mice::nhanes$bmi)], mids$imp$bmi[[2L]])
  # The incomplete data come first, numbered 0.
  expect_named(mice::complete(mids, "all", include = TRUE), c("0", "1", "2"))
  long <- mice::complete(mids, "long", include = TRUE)
  expect_equal(as.integer(as.character(long$.imp)), rep(0:2, each = 25))
  expect_equal(as.integer(as.character(long$.id)), rep(1:25, 3))
})
