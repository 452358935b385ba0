local_small_samples()

data <- stack_data()

test_that("an arm within one cluster has no standard error, even if trimming put it there", {
  data$site[data$z == 1] <- 1
  expect_warning(fit <- psweight(z ~ x1, data, "y", cluster = "site"), class = "equipoise_warning_no_variance")
  expect_false(is.na(coef(fit)))
  expect_true(all(is.na(tidy(fit)[c("std.error", "p.value", "conf.low")])))

  data$site[data$z == 1 & fitted(fit) > 0.85] <- 2
  expect_warning(fit <- update(fit, data = data, weight = list("ipw", tilt_trim(0.2))), "trim")
  expect_identical(is.na(tidy(fit)$std.error), c(FALSE, TRUE))
})

test_that("a cluster with all but a trace of an arm's weight counts as its only one", {
  data$s <- ifelse(data$z == 1 & data$site != 1, 1e-7, 1)
  expect_warning(fit <- psweight(z ~ 1, data, "y", cluster = "site", sampling_weights = "s"), "one cluster has all")
  expect_identical(tidy(fit)$std.error, NA_real_)
})

test_that("arms that meet in one row each give their difference, and no standard error", {
  edge <- data.frame(x = c(1:5, 5:9), z = rep(0:1, each = 5), y = c(3, 1, 4, 1, 5, 9, 2, 6, 5, 3))
  warnings <- capture_warnings(fit <- psweight(z ~ x, edge, "y"))
  expect_match(warnings, "no standard error .* one row has all of an arm's weight", all = FALSE)
  expect_equal(coef(fit), c(overlap = 9 - 5), tolerance = 1e-6)
  expect_true(all(is.na(tidy(fit)[c("std.error", "p.value", "conf.low")])))

  # Such a subgroup would otherwise decide the test of heterogeneity.
  others <- data.frame(x = data$x1, z = data$z, y = data$y, group = rep(c("a", "b"), 200))
  both <- suppressWarnings(psweight(z ~ x, rbind(others, cbind(edge, group = "c")), "y", by = "group"))
  expect_equal(ps_joint_test(both), ps_joint_test(psweight(z ~ x, others, "y", by = "group")))
})

test_that("an outcome model that passes through every row of an arm gives no standard error", {
  few <- function(rows) data[c(which(data$z == 1)[seq_len(rows)], which(data$z == 0)), ]
  expect_warning(fit <- psweight(z ~ 1, few(3), y ~ x1 + x2), "as many coefficients as rows")
  expect_identical(tidy(fit)$std.error, NA_real_)
  expect_gt(tidy(expect_silent(psweight(z ~ 1, few(4), y ~ x1 + x2)))$std.error, 0)
})
