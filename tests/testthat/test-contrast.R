local_small_samples()

data <- stack_data()
fit <- psweight(arm ~ x1 + x2, data, "y", c("ipw", "overlap"))
reference <- stack_analysis(arm ~ x1 + x2, data, y ~ 1, c("ipw", "overlap"))

test_that("ps_means() labels each arm's mean, at any level", {
  means <- ps_means(fit, level = 0.8)
  expect_identical(means$term, paste0(rep(c("ipw:", "overlap:"), each = 3), c("a", "b", "c")))
  expect_equal(means$estimate[[5]], weighted.mean(data$y, weights(fit, "overlap") * (data$arm == "b")))
  expect_equal(means$conf.low, reference$means - qnorm(0.9) * sqrt(diag(reference$means_covariance)))
})

test_that("ps_contrast() combines effects or means, across weights", {
  across <- ps_contrast(fit, c("overlap:b vs a" = -1, "ipw:b vs a" = 1))
  expect_identical(across$term, "- overlap:b vs a + ipw:b vs a")
  expect_equal(across$estimate, reference$estimate[[1]] - reference$estimate[[4]])
  expect_equal(across$std.error^2, sum((reference$influence[, 1] - reference$influence[, 4])^2), tolerance = 1e-6)

  of_means <- ps_contrast(fit, c("ipw:b" = 0.5, "ipw:c" = 0.5, "ipw:a" = -1))
  expect_identical(of_means$term, "0.5 * ipw:b + 0.5 * ipw:c - ipw:a")
  expect_equal(of_means[-1], ps_contrast(fit, c("ipw:b vs a" = 0.5, "ipw:c vs a" = 0.5))[-1])
})

test_that("a matrix gives several contrasts, by row or by column", {
  contrasts <- rbind(first = c("ipw:a" = -1, "ipw:b" = 1, "ipw:c" = 0), second = c(-1, 0, 1))
  result <- ps_contrast(fit, contrasts)
  expect_identical(result$term, c("first", "second"))
  expect_equal(result[-1], tidy(fit)[1:2, names(result)[-1]])
  expect_identical(ps_contrast(fit, t(contrasts)), result)
})

test_that("contrasts keep the bootstrap's percentile intervals", {
  boot <- withr::with_seed(1, update(fit, variance = variance_bootstrap(50)))
  result <- ps_contrast(boot, c("ipw:b" = 1, "ipw:a" = -1))
  expect_equal(result[-1], tidy(boot)[1, names(result)[-1]])
})

test_that("terms that are equal by construction do not differ by their rounding", {
  same <- psweight(z ~ x1, data, "y", c("ipw", "stabilized"))
  expect_identical(ps_contrast(same, c(ipw = 1, stabilized = -1))$p.value, 1)
})

test_that("bad contrasts are refused", {
  contrasts <- list(c(1, -1), c(overlap = 1), c("ipw:a" = NA), c("ipw:a" = 0), "ipw:a", numeric(), diag(2))
  for (contrast in contrasts) expect_error(ps_contrast(fit, contrast), class = "equipoise_error")
  expect_error(ps_contrast(fit), class = "equipoise_error_argument")
  design <- psweight(z ~ x1, data)
  for (f in list(ps_means, ps_contrast, ps_joint_test)) expect_error(f(design), class = "equipoise_error_no_outcome")
  expect_error(ps_joint_test(fit, "subgroups"), "no subgroups", class = "equipoise_error_argument")
})

test_that("the test of all arms is Wald's, whatever the reference", {
  wald <- function(terms) mahalanobis(reference$estimate[terms], 0, reference$covariance[terms, terms])
  chi_squared <- c(wald(1:2), wald(4:5))
  test <- ps_joint_test(fit)
  expect_identical(test$weight, c("ipw", "overlap"))
  expect_equal(test$statistic * test$df1, chi_squared, tolerance = 1e-6)
  expect_equal(test$p.value, pchisq(chi_squared, 2, lower.tail = FALSE), tolerance = 1e-5)
  expect_equal(ps_joint_test(update(fit, reference = "c")), test)
})

test_that("the test of subgroups is Cochran's Q, for each weight, effect and contrast", {
  grouped <- update(fit, by = "group", effect = c("difference", "ratio"))
  table <- tidy(grouped)
  test <- ps_joint_test(grouped)
  q <- vapply(split(table, with(table, paste(weight, effect, contrast))), function(rows) {
    with(rows, sum((estimate - weighted.mean(estimate, std.error^-2))^2 / std.error^2))
  }, 0)
  expect_identical(nrow(test), 12L)
  expect_equal(test$statistic * test$df1, unname(q[with(test, paste(weight, effect, contrast))]))

  within <- ps_joint_test(grouped, "arms")
  west <- update(grouped, data = data[data$group == "west", ], by = NULL)
  expect_equal(within$p.value[within$subgroup == "west"], ps_joint_test(west)$p.value)
})

test_that("a subgroup without an estimate is left out of the test", {
  data$group[which(data$z == 1)[1:5]] <- "east"
  expect_warning(grouped <- psweight(z ~ x1, data, "y", by = "group"), class = "equipoise_warning_weight_failed")
  expect_equal(ps_joint_test(grouped), ps_joint_test(update(grouped, data = data[data$group != "east", ])))
  expect_identical(is.na(ps_joint_test(grouped, "arms")$p.value), c(TRUE, FALSE, FALSE, FALSE))
})

test_that("a contrast across scales warns, and only one of ratios is exponentiated", {
  fit <- psweight(z ~ x, two_cells, "y", "ipw", effect = c("difference", "ratio"))
  expect_warning(ps_contrast(fit, c(`ipw:difference` = 1, `ipw:ratio` = -1)), class = "equipoise_warning_scale")
  expect_silent(ps_contrast(fit, c(`ipw:difference` = 1, `ipw:0` = 1)))
  both <- ps_contrast(fit, cbind(`ipw:difference` = 1:0, `ipw:ratio` = 0:1), exponentiate = TRUE)
  expect_equal(both$estimate, c(3.8, 2.1875))
  expect_equal(both$conf.low, tidy(fit, exponentiate = TRUE)$conf.low)
})
