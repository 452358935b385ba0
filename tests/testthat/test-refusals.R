test_that("a refusal names the option, the setting, the reason and the remedy", {
  withr::local_options(cli.condition_width = Inf)
  expect_error(
    psweight(arm ~ x1, stack_data(), weight = list(`{odd}` = tilt_beta())),
    'weight "[{]odd[}]" is not available for more than two arms.*defined for two arms.*[?]tilts',
    class = "equipoise_error_combination"
  )
})

test_that("an option that this version lacks is an error, and never taken for another", {
  fit <- psweight(z ~ x1, stack_data(), "y")
  later <- function(...) utils::modifyList(fit, list(spec = list(...)))
  unknown <- "equipoise_error_unknown_option"
  expect_error(predict(later(score = list(name = "later")), stack_data()), "later", class = unknown)
  expect_error(tidy(later(weight = list(overlap = list(name = "later")))), class = unknown)
  expect_error(ps_influence(later(variance = list(name = "later"))), class = unknown)
})
