local_small_samples()

test_that("missing values are counted in the data, by subgroup", {
  data <- cohort_rows()
  data$x[c(1, 2, 3)] <- NA
  data$g[c(2, 4, 6, 8)] <- NA
  table <- ps_table(suppressMessages(psweight(z ~ poly(x, 2), data, by = "site")), covariates = "g")
  expect_identical(table$Missing[table$Subgroup == "north"], c("", "", "", "2", "0", "", ""))
  expect_identical(table$Missing[table$Subgroup == "south"], c("", "", "", "1", "4", "", ""))
})

test_that("imputed values count as missing, and figures are means over the imputations", {
  skip_if_not_installed("mice")
  imputed <- imputed_cohort()
  table <- ps_table(psweight(z ~ x, imputed), digits = 4)
  expect_identical(table$Missing[[4]], "25")
  long <- mice::complete(imputed, "long")
  expect_match(table$`Unweighted: 1`[[4]], sprintf("^%.4f ", mean(long$x[long$z == 1])))
})

test_that("sampling weights count before weighting too", {
  table <- ps_table(hand_fit(z ~ b, transform(hand_rows(), s = 1:6), sampling_weights = "s"))
  expect_identical(table$`Unweighted: 1`, c("3", "6.0", "3", "3.0 (50.0)"))
})

test_that("what could not be computed reads NA", {
  expect_identical(ps_table(partly_failed_fit())$`gone: 1`[-1], rep("NA", 4))
  data <- cohort_rows(100)
  data$site <- replace(data$site, which(data$z == 1)[1:3], "tiny")
  table <- ps_table(suppressWarnings(psweight(z ~ x, data, by = "site")))
  expect_identical(table$`Unweighted: 1`[table$Subgroup == "tiny"][1:3], c("3", "3", "3"))
  expect_identical(table$`Unweighted: 0`[table$Subgroup == "tiny"], c("0", "0", "0", "NA"))
})
