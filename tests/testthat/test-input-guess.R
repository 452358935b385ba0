in_order <- function(...) factor(c(...), c(...))

test_that("a choice by the order of levels alone is told", {
  expect_message(choose_arms(in_order("surgery", "medicine"), "z"), "\"medicine\" counts as treated")
  expect_message(choose_event(in_order("mild", "bad"), "y"), "\"bad\" counts as", class = "equipoise_message_event")
  expect_silent(choose_arms(in_order("surgery", "medicine"), "z", "medicine"))
  expect_silent(choose_arms(in_order("untreated", "treated"), "z"))
})

test_that("labels that suggest the other level get a warning, and the choice stands", {
  doubtful <- list(
    in_order("Statin", "Placebo"), in_order("Smoker", "Non-smoker"), in_order("Treated", "Other"),
    with_labels(c(0, 1), c(Statin = 0, `No statin` = 1))
  )
  for (values in doubtful) {
    expect_warning(chosen <- choose_arms(values, "z"), class = "equipoise_warning_treated")
    expect_identical(chosen$code, 1:2)
  }
  expect_warning(choose_event(in_order("Dead", "Alive"), "y"), class = "equipoise_warning_event")
  expect_silent(choose_event(with_labels(c(0, 1), c(Dead = 0, Alive = 1)), "y"))
})
