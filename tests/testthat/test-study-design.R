test_that("no arguments give exactly the published scenarios", {
  design <- study_design()
  expect_identical(nrow(design), 168L)
  expect_identical(nrow(merge(design, unique(study_published[names(design)]))), 168L)
})

test_that("levels are crossed as asked, and those left out take their published values", {
  expect_identical(unique(study_design(prevalence = "low")$n), 2000L)
  expect_identical(unique(study_design(n = 500)$prevalence), "medium")
  expect_identical(nrow(study_design(prevalence = "low", n = c(500, 500, 77))), 2L * 42L)
  expect_identical(unique(study_design(model = "mild")$design), "transformation")
  expect_identical(unique(study_design("omission")$model), c("correct", "no_x2", "no_x1sq", "no_x2x4"))
})

test_that("levels that don't exist or don't go together are refused", {
  expect_error(study_design(overlap = "bad"), "one of", class = "equipoise_error_argument")
  expect_error(study_design(n = 5), class = "equipoise_error_argument")
  expect_error(study_design(n = character()), class = "equipoise_error_argument")
  expect_error(study_design(overlaps = "good"), class = "equipoise_error_argument")
  expect_error(study_design("omission", model = c("correct", "mild")), "mild", class = "equipoise_error_scenarios")
  expect_error(study_run(transform(study_case(), model = "major")), class = "equipoise_error_scenarios")
  expect_error(study_run(data.frame(n = 100)), "lack", class = "equipoise_error_scenarios")
})
