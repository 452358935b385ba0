test_that("the published figures are whole, and match the paper's first table", {
  expect_identical(dim(study_published), c(1176L, 13L))
  row <- subset(merge(study_case(n = 2000, overlap = "good", model = "no_x2"), study_published), method == "OW")
  expect_equal(unlist(row[8:13], use.names = FALSE), c(1.55, 11.90, 19.20, 5.37, 5.43, 0.08))
})

test_that("a published scenario is reproduced, and a run without the refit is told apart", {
  scenarios <- study_case(n = 500, model = c("correct", "no_x2"))
  comparison <- study_compare(seeded_run(scenarios, 400))
  expect_identical(nrow(comparison), 70L)
  expect_lt(max(abs(comparison$distance)), 4)

  unfitted <- seeded_run(scenarios, 400, list(tilt_trim(0.15, refit = FALSE)))
  unfitted$analyses[[1]]$tilt <- tilt_trim(0.15)
  expect_gt(max(study_compare(unfitted)$distance), 4)
})

test_that("distances allow for both runs' errors and for rounding", {
  ours <- cbind(study_case()[c(1, 1), ], method = "OW", replicates = 3000, sd_x100 = c(5.605, 5.004),
                sd_x100_mcse = 0.1, coverage = c(0, 0.1), coverage_mcse = 0)
  published <- data.frame(sd_x100 = 5, coverage = c(0, 0.5))
  expect_equal(compare_figure("sd_x100", ours, published)$distance, c(3, 0))
  expect_equal(compare_figure("coverage", ours, published)$distance, c(0, -0.395 / sqrt(0.16 * 4 / 3000)))
})

test_that("weights are matched by what they are, and what the paper lacks is left out", {
  run <- seeded_run(study_case(n = c(500, 300)), 5, list(IPW = "overlap", OW = "treated"))
  expect_identical(unique(study_compare(run)[c("n", "method")]), data.frame(n = 500L, method = "OW"))
  expect_error(study_compare(seeded_run(study_case(), 2)), class = "equipoise_error_unpublished")
  expect_error(study_compare(two_cells_run()), class = "equipoise_error_unpublished")
  expect_error(study_compare(study_published), class = "equipoise_error_argument")
  other <- seeded_run(study_case(n = 500), 5, variance = "fixed")
  expect_warning(study_compare(other), class = "equipoise_warning_unpublished")
})
