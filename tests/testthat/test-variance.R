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
