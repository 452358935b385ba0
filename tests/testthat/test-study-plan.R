test_that("a scenario's figures depend on neither the other scenarios nor their order", {
  scenarios <- study_case(overlap = c("good", "poor"), model = c("correct", "no_x2"))
  all <- tidy(seeded_run(scenarios, 5, "overlap"))
  shuffled <- tidy(seeded_run(scenarios[c(4, 1, 3), ], 5, "overlap"))
  expect_identical(shuffled, list2DF(all[c(4, 1, 3), ]))
})

test_that("scenarios have streams of their own, unless only the model differs", {
  draw <- function(...) {
    set.seed(1)
    study_data(study_case(...))$x1
  }
  expect_identical(draw(), draw(model = "no_x2"))
  expect_lt(abs(cor(draw(), draw(effect = "homogeneous"))), 0.25)
})

test_that("factors serve as levels, and bad scenarios are refused", {
  as_factors <- as.data.frame(unclass(study_case()), stringsAsFactors = TRUE)
  expect_identical(tidy(seeded_run(as_factors, 3, "ipw")), tidy(seeded_run(study_case(), 3, "ipw")))
  expect_error(study_run(study_case()[0, ]), class = "equipoise_error_argument")
  expect_error(study_run(study_case()[c(1, 1), ]), "repeats", class = "equipoise_error_scenarios")
  expect_error(study_run(study_case(), formula = z ~ x1), "generate", class = "equipoise_error_argument")
})
