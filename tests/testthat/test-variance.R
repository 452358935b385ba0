data <- stack_data()

test_that("an unknown variance is refused", {
  expect_error(psweight(z ~ x1, data, "y", variance = "bootstrap"), class = "equipoise_error_argument")
})

test_that("clusters give t intervals on one degree of freedom fewer than their number", {
  table <- tidy(psweight(z ~ x1, data, "y", cluster = "site", level = 0.9))
  expect_identical(table$df, 29)
  expect_equal(table$conf.high, table$estimate + qt(0.95, 29) * table$std.error)
  expect_equal(table$p.value, 2 * pt(-abs(table$estimate / table$std.error), 29))
})

test_that("copying each row within a cluster changes only the factor G / (G - 1)", {
  data$id <- seq_len(400)
  fit <- psweight(z ~ x1, data, "y")
  expect_equal(vcov(update(fit, data = data[rep(1:400, 3), ], cluster = "id")), vcov(fit) * 400 / 399)
})

test_that("an arm within one cluster has no standard error, even if trimming put it there", {
  data$site[data$z == 1] <- 1
  expect_warning(fit <- psweight(z ~ x1, data, "y", cluster = "site"), class = "equipoise_warning_cluster")
  expect_false(is.na(coef(fit)))
  expect_true(all(is.na(tidy(fit)[c("std.error", "p.value", "conf.low")])))

  data$site[data$z == 1 & fitted(fit) > 0.85] <- 2
  expect_warning(fit <- update(fit, data = data, weight = list("ipw", tilt_trim(0.2))), "trim")
  expect_identical(is.na(tidy(fit)$std.error), c(FALSE, TRUE))
})
