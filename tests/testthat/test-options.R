test_that("options survive c(), which spills their fields", {
  h <- function(e) e^2
  spilt <- c("ipw", tilt_trim(0.1), my.label = tilt_custom(h), last = "overlap")
  expect_identical(as_tilts(spilt), as_tilts(list("ipw", tilt_trim(0.1), my.label = tilt_custom(h), last = "overlap")))
  expect_named(as_tilts(c(tilt_trim(0.1), tilt_trim(0.2))), c("trim(0.1)", "trim(0.2)"))
  expect_named(as_tilts(c(study_weights()[1:2], "ATT")), c("IPW", "IPW(0.05)", "treated"))
})

test_that("labels that look like an option's fields stay labels", {
  expect_named(as_tilts(c(name = "ipw", end = "overlap")), c("name", "end"))
})

test_that("anything but strings and options is refused", {
  for (weight in list(NULL, list(), 1:3, factor("ipw"), score_given(0.5))) {
    expect_error(as_tilts(weight), "weight", class = "equipoise_error_argument")
  }
})

test_that("an option prints its kind and its label", {
  expect_output(print(tilt_trim(0.1, refit = FALSE)), "<equipoise tilt> trim(0.1, no refit)", fixed = TRUE)
})
