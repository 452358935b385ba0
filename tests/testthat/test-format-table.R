test_that("text is aligned to the left and numbers to the right, by the width that they take", {
  skip_if_not(l10n_info()[["UTF-8"]])
  lines <- format_table(list(Name = c("\u65e5\u672c", "%s{x}"), N = c("1", "100")), c(TRUE, FALSE))
  expect_identical(lines, c(" Name     N", " \u65e5\u672c     1", " %s{x}  100"))
})

test_that("figures are rounded by their standard errors", {
  expect_identical(decimal_places(c(104, 0.0567, NA, 0), 3), 4)
  expect_identical(decimal_places(5000, 3), 0)
  expect_identical(format_fixed(c(-1.256, NA), 2), c("-1.26", "NA"))
  expect_identical(format_fixed(1.23456e-12, 14), "1.235e-12")
  expect_identical(format_p(c(0.0004, 0.0456, NA)), c("<0.001", "0.046", "NA"))
})
