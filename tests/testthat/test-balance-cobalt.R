local_small_samples()

test_that("cobalt is given the weights without the sampling weights, and none that failed", {
  data <- transform(hand_rows(), s = 1:6)
  arguments <- cobalt_arguments(hand_fit(data = data, sampling_weights = "s"))$x
  expect_equal(arguments$weights, data.frame(ipw = c(2, 4, 2, 2, 4, 4)))
  expect_equal(arguments[c("covs", "s.weights")], list(covs = data[c("x", "b")], s.weights = 1:6))
  expect_equal(arguments$treat, factor(data$z))
  expect_warning(arguments <- cobalt_arguments(partly_failed_fit()), class = "equipoise_warning_weight_failed")
  expect_named(arguments$x$weights, "overlap")
  expect_error(cobalt_arguments(hand_fit(z ~ 1)), class = "equipoise_error_no_covariates")
  link <- structure(list(key = "closed"), class = "equipoise_link")
  expect_error(cobalt_arguments(list(data = link)), class = "equipoise_error_combination")
  expect_error(bal.tab.equipoise_fit(hand_fit(), "m", TRUE), class = "equipoise_error_argument")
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

test_that("bal.tab() takes arms by name, and keeps our sign whatever they are called", {
  skip_if_not_installed("cobalt")
  data <- cohort_rows()
  for (arms in list(c("placebo", "drug"), c("treated", "control"), c("2", "1"), c("1", "0"))) {
    fit <- psweight(named ~ x, transform(data, named = arms[z + 1]), weight = "ipw", treated = arms[[2]])
    smd <- function(...) cobalt::bal.tab(fit, ...)$Balance$Diff.Adj
    expect_equal(smd("mean.diffs"), ps_balance(fit)$smd[[2]])
    expect_equal(smd(focal = arms[[2]]), ps_balance(fit, denominator = "treated")$smd[[2]])
    expect_equal(smd(focal = arms[[1]]), ps_balance(fit, denominator = "reference")$smd[[2]])
  }
})

test_that("bal.tab() takes cobalt's usual arguments, and other weights in place of ours", {
  skip_if_not_installed("cobalt")
  data <- cohort_rows()
  fit <- psweight(z ~ x + count, data, weight = "ipw")
  other <- psweight(z ~ x + count, data, weight = "matching")
  both <- cobalt::bal.tab(fit, weights = list(ipw = fit, other = other))$Balance
  expect_equal(c(both$Diff.ipw, both$Diff.other), c(ps_balance(fit)$smd[3:4], ps_balance(other)$smd[3:4]))
  usual <- list(int = TRUE, poly = 2, addl = ~g, distance = "s", cluster = "site", thresholds = c(m = 0.1), un = TRUE)
  direct <- list(z ~ x + count, data = data, weights = weights(fit), s.d.denom = "pooled", binary = "std")
  expect_equal(
    do.call(cobalt::bal.tab, c(list(fit), usual))$Cluster.Balance$north$Balance,
    do.call(cobalt::bal.tab, c(direct, usual))$Cluster.Balance$north$Balance
  )
})

test_that("names that cobalt can't parse still get their rows", {
  skip_if_not_installed("cobalt")
  data <- setNames(cohort_rows()[c("z", "x", "s", "g")], c("z", "a`b", "c\\d", "e f"))
  fit <- suppressMessages(psweight(z ~ ., data, weight = "ipw"))
  theirs <- cobalt::bal.tab(fit)$Balance
  expect_equal(theirs$Diff.Adj, ps_balance(fit)$smd[6:10])
  expect_identical(rownames(theirs)[1:2], c("a'b", "c/d"))
})

test_that("get.w() gives a weight for each row of the data, without the sampling weights unless asked", {
  data <- rbind(transform(hand_rows(), s = 1:6), NA)
  fit <- suppressMessages(hand_fit(data = data, sampling_weights = "s"))
  expect_equal(get.w.equipoise_fit(fit), c(2, 4, 2, 2, 4, 4, 0))
  expect_equal(get.w.equipoise_fit(fit, s.weights = TRUE), c(2, 8, 6, 8, 20, 24, 0))
  skip_if_not_installed("cobalt")
  expect_named(cobalt::get.w(hand_fit(weight = c("ipw", "overlap"))), c("ipw", "overlap"))
})

test_that("bal.plot() draws what it would from the rows themselves", {
  skip_if_not_installed("cobalt")
  skip_if_not_installed("mice")
  data <- transform(cohort_rows(), named = factor(z, labels = c("placebo", "drug")))
  fit <- psweight(named ~ x + g, data, weight = "ipw", treated = "drug", sampling_weights = "s")
  drawn <- function(x, ...) ggplot2::layer_data(cobalt::bal.plot(x, ..., which = "both"))
  direct <- function(...) {
    drawn(
      named ~ x + g, ...,
      data = data, weights = weights(fit) / data$s, s.weights = "s", distance = data.frame(prop.score = fitted(fit))
    )
  }
  for (name in c("x", "g", "prop.score")) expect_equal(drawn(fit, name), direct(name))
  expect_equal(drawn(fit, "x", type = "histogram", mirror = TRUE), direct("x", type = "histogram", mirror = TRUE))
  expect_true("drug" %in% drawn_text(cobalt::bal.plot(fit, "x")))
  expect_length(unique(drawn(psweight(arm ~ x, data, by = "site"), "x")$PANEL), 4)
  expect_length(unique(drawn(psweight(z ~ x, imputed_cohort()), "x")$PANEL), 4)
})
