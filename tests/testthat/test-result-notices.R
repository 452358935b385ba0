test_that("one weight can fail while the others are computed", {
  weight <- list("overlap", tight = tilt_trim(0.4999))
  data <- core_data()
  expect_warning(fit <- psweight(core_formula, data, "y", weight), "tight", class = "equipoise_warning_weight_failed")
  expect_identical(tidy(fit)[1, ], tidy(psweight(core_formula, data, "y")))
  expect_identical(is.na(vcov(fit)), matrix(c(FALSE, TRUE, TRUE, TRUE), 2, dimnames = dimnames(vcov(fit))))
  expect_identical(weights(fit, "tight"), rep(NA_real_, 400))
  expect_output(print(fit), "trimming leaves")
})

test_that("if nothing can be computed, that is an error", {
  for (outcome in list(NULL, "y")) {
    expect_error(
      psweight(core_formula, core_data(), outcome, tilt_trim(0.4999)), "no\\s+row",
      class = "equipoise_error_weight_failed"
    )
  }
})

test_that("a notice names its subgroup, and shows braces as they are", {
  data <- core_data()
  data$group <- ifelse(seq_len(400) %in% which(data$z == 0)[1:5], "{stop('no')}", "rest")
  expect_warning(fit <- psweight(z ~ x, data, "y", by = "group"), "{stop('no')}", fixed = TRUE)
  expect_identical(is.na(coef(fit)), c(`overlap:rest` = FALSE, `overlap:{stop('no')}` = TRUE))
})

test_that("long lists of names are cut short", {
  expect_identical(name_list("a"), "`a`")
  expect_identical(name_list(letters[1:10], ""), "a, b, c, d, e, f, g, h and 2 more")
})
