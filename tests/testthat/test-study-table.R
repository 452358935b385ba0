test_that("the long table has the columns that vary, on the effect's scale", {
  run <- seeded_run(study_case(overlap = c("good", "poor")), 20, c("ipw", "overlap"))
  table <- summary(run)
  expect_named(table, c("overlap", "method", "truth", "bias", "rmse", "sd", "se", "coverage", "rejected"))
  expect_lt(max(abs(table$sd - tidy(run)$sd_x100 / 100)), 0.0051)
  expect_identical(as.data.frame(run), tidy(run))
  expect_identical(summary(run, scenarios = data.frame(overlap = "poor"))$coverage, table$coverage[3:4])
  expect_error(summary(run, published = TRUE), class = "equipoise_error_combination")
  skip_if_not_installed("knitr")
  expect_length(knitr::kable(run), 6L)
})

test_that("the paper's layout has the models side by side, and the published figures in brackets", {
  scenarios <- study_case(n = 500, overlap = c("good", "poor"), model = c("correct", "no_x2"))[-4, ]
  run <- seeded_run(scenarios, 10, list("overlap", "treated"))
  table <- summary(run, style = "paper", published = TRUE)
  ours <- subset(tidy(run), model == "no_x2")$sd_x100
  theirs <- merge(study_published, cbind(scenarios[2, ], method = "OW"))$sd_x100
  cells <- c(sprintf("%.2f (%.2f)", ours[[1]], theirs), sprintf("%.2f", ours[[2]]), "", "")
  expect_identical(table$`Without X2: SD`, cells)
  expect_identical(names(table)[1:4], c("overlap", "method", "True", "Correct model: Bias%"))
})
