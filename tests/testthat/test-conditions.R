test_that("each condition has a broad class and one for its cause, and shows users' text as it is", {
  name <- "{stop('no')} 100%"
  signals <- list(error = stop_equipoise, warning = warn_equipoise, message = inform_equipoise)
  for (kind in names(signals)) {
    condition <- tryCatch(signals[[kind]]("cause", "Look at {name}."), condition = identity)
    expect_identical(class(condition)[1:2], paste0("equipoise_", kind, c("_cause", "")))
    expect_match(conditionMessage(condition), name, fixed = TRUE)
  }
})

test_that("a missing package is named, with the remedy", {
  expect_error(need_package("absent.one", "here"), "install.packages", class = "equipoise_error_missing_package")
})
