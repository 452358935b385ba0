figures <- c("estimate", "std.error", "statistic", "df", "p.value", "conf.low", "conf.high", "interval")

three_arms <- data.frame(z = rep(c("a", "b", "c"), c(400, 20, 50)), y = rep(c(1, 0, 1, 0), c(16, 404, 3, 47)))

test_that("a contrast of one term or two arms is tidy()'s, at any level", {
  fit <- sparse_fit(c(0, 16), effect = c("difference", "ratio"))
  table <- tidy(fit, conf.level = 0.8)[figures]
  expect_equal(ps_contrast(fit, c(`overlap:1` = 1, `overlap:0` = -1), level = 0.8)[figures], table[1, ])
  expect_equal(ps_contrast(fit, c(`overlap:ratio` = 1), level = 0.8)[figures], table[2, ], ignore_attr = TRUE)
  scaled <- ps_contrast(fit, c(`overlap:difference` = -100), level = 0.8)
  expect_equal(limits_of(scaled), -100 * rev(limits_of(table[1, ])))
})

test_that("an arm that two terms share counts once", {
  fit <- suppressWarnings(psweight(z ~ 1, three_arms, "y"))
  contrast <- ps_contrast(fit, c(`overlap:c vs a` = 1, `overlap:b vs a` = -1))
  expect_equal(contrast[figures], tidy(fit)[3, figures], ignore_attr = TRUE)
})

test_that("any other contrast adds the arms' distances to their limits in squares", {
  fit <- suppressWarnings(psweight(z ~ 1, three_arms, "y"))
  contrast <- ps_contrast(fit, c(`overlap:a` = -1, `overlap:b` = 0.5, `overlap:c` = 0.5))
  gaps <- rbind(rev(wilson_limits(0.04, 400)) - 0.04, wilson_limits(0, 20) / 2, (wilson_limits(0.06, 50) - 0.06) / 2)
  expect_equal(limits_of(contrast), -0.01 + c(-1, 1) * sqrt(colSums(gaps^2)))
  expect_identical(contrast$interval, "MOVER")
})

test_that("terms that are equal by construction differ by 0, and open ratios have no difference", {
  data <- transform(sparse_data(c(2, 16)), x = sin(1:420))
  fit <- suppressWarnings(psweight(z ~ x, data, "y", c("ipw", "stabilized")))
  expect_identical(limits_of(ps_contrast(fit, c(ipw = 1, stabilized = -1))), c(0, 0))
  open <- sparse_fit(c(0, 16), weight = c("ipw", "overlap"), effect = "ratio")
  expect_identical(limits_of(ps_contrast(open, c(ipw = 1, overlap = -1))), c(NA_real_, NA_real_))
})

test_that("joint tests are not fooled by an arm with no events", {
  fit <- suppressWarnings(psweight(z ~ 1, three_arms, "y"))
  expect_equal(ps_joint_test(fit)$p.value, 1 - (1 - min(tidy(fit)$p.value))^3)
  expect_gt(ps_joint_test(fit)$p.value, 0.5)

  data <- rbind(cbind(sparse_data(c(40, 40), c(1000, 1000)), g = "a"), cbind(sparse_data(c(0, 16)), g = "b"))
  fit <- suppressWarnings(psweight(z ~ 1, data, "y", by = "g"))
  expect_equal(ps_joint_test(fit)$p.value, ps_contrast(fit, c(`overlap:a` = 1, `overlap:b` = -1))$p.value)
  expect_gt(ps_joint_test(fit)$p.value, 0.3)
  expect_equal(ps_joint_test(fit, "arms")$p.value, tidy(fit)$p.value)
})
