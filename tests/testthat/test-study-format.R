test_that("a saved run of format 1 gains its rejections from its replicates, and a stress test says it has none", {
  stored <- readRDS(test_path("stored", "format-1.rds"))$results
  draws <- tidy(stored$study, replicates = TRUE)
  rejects <- tapply(abs(draws$estimate) > qnorm(0.975) * draws$std.error, in_order(draws$method), mean)
  expect_equal(summary(stored$study)$rejected, unname(c(rejects)))
  expect_identical(nrow(study_compare(stored$study)), 35L)
  expect_true(all(is.na(as.data.frame(stored$stress)$rejected)))
})
