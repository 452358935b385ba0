test_that("many weights or subgroups give one warning and one printed finding, but a row each", {
  data <- data.frame(z = rep(1:0, c(9, 90)), e = 0.1, site = c("{a}", "b", "c"))
  told <- capture_warnings(fit <- hand_fit(z ~ 1, data, c("ipw", "overlap")))
  expect_match(told, "Likewise\\s+for\\s+\"overlap\"")
  expect_length(told, 1)
  expect_length(grep("^\\* Warning", format(fit)), 1)
  expect_identical(found(fit, "small_sample")$weight, c("ipw", "overlap"))
  expect_warning(fit <- hand_fit(z ~ 1, data, by = "site"), "in\\s+2\\s+more")
  expect_setequal(found(fit, "small_sample")$subgroup, data$site)
})

test_that("the option quiets the call, and not the result", {
  local_small_samples()
  expect_no_warning(fit <- hand_fit())
  expect_identical(found(fit, "small_sample")$level, "warning")
})

test_that("a trimming path warns of the small arms that it makes", {
  data <- data.frame(z = rep(c(1, 0, 1, 0), c(5, 5, 10, 60)), e = rep(c(0.5, 0.15), c(10, 70)), y = sin(1:80))
  fit <- hand_fit(z ~ 1, data, outcome = "y")
  expect_warning(ps_trim_path(fit, c(0, 0.2)), "trim\\(0.2", class = "equipoise_warning_small_sample")
})

test_engines("a database gives the findings that it can, and lists the checks that it did not run", {
  data <- transform(core_data(120), site = rep(c("a", "b", "c", "d"), 30))
  data$z <- data$z * !data$site %in% c("a", "b")
  fits <- suppressWarnings(fit_both(con, z ~ x + site, data, "y", "ipw"))
  expect_found(fits$database, "not_run", "positivity, poor_overlap and imbalance beyond the means")
  expect_found(fits$database, "separation", "`site` = \"a\" or \"b\"\\.", "warning")
  for (check in c("imbalance", "small_sample")) {
    # A table can't take the small-sample variance, and so is not offered it.
    expect_identical(found(fits$database, check)$message, sub(": use update.*", ".", found(fits$memory, check)$message))
  }
}, "DuckDB")
