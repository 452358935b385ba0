test_that("a good study has no findings, and prints none", {
  fit <- psweight(z ~ x + b + g, cohort_rows(2000), "y")
  findings <- ps_check(fit)
  expect_identical(
    vapply(findings, typeof, ""),
    c(check = "character", weight = "character", subgroup = "character", level = "character", message = "character")
  )
  expect_output(print(findings), "^No findings")
  expect_no_match(format(fit), "^\\*")
})

test_that("what went wrong in the fit is listed, warnings first", {
  fit <- suppressMessages(suppressWarnings(
    psweight(z ~ x + I(2 * x), cohort_rows(60), weight = list("overlap", gone = tilt_trim(0.499)))
  ))
  findings <- ps_check(fit)
  expect_identical(unlist(findings[1, 1:4], use.names = FALSE), c("weight_failed", "gone", NA, "warning"))
  expect_found(fit, "aliased")
  expect_output(print(findings), "weight_failed \\(warning\\)\n  There is no result")
  expect_output(print(findings[c("check", "level")]), "weight_failed warning")
})

test_that("a notice that the release saved, with no weight or subgroup, is a finding", {
  fit <- psweight(z ~ x, cohort_rows())
  fit$notices <- list(list(kind = "warning", cause = "separation", text = "As it was told."))
  expect_found(fit, "separation", "As it was told", "warning")
})
