one_outlier <- function() data.frame(z = rep(1:0, each = 50), e = c(0.01, rep(0.5, 99)), s = 1, site = c("a", "b"))

test_that("print() says when a few rows carry a weight, and what to try", {
  fit <- hand_fit(z ~ 1, one_outlier(), c("ipw", "overlap"))
  notes <- overlap_notes(fit)
  # One weight of 100 and 49 of 2: an effective size of 198^2 / 10196.
  expect_identical(notes[[1]], paste(
    "A few rows carry the weight \"ipw\". Where z = 1, one row has 51% of the weight,", "and 50 rows count for only 4."
  ))
  expect_length(notes, 2)
  expect_match(notes[[2]], "try weight = \"overlap\"")
  expect_output(print(fit), "A few rows carry")
  expect_match(overlap_notes(hand_fit(z ~ 1, one_outlier(), by = "site"))[[1]], "in the subgroup \"a\"")
})

test_that("the advice fits the cause", {
  data <- transform(one_outlier(), s = c(100, rep(1, 99)))
  notes <- overlap_notes(hand_fit(z ~ 1, data, "overlap", sampling_weights = "s"))
  expect_match(notes[[2]], "largest sampling weights. If the arms hardly overlap")
})

test_that("a dozen heavy rows are noticed too, but not a small sample or a large arm weighted down", {
  data <- data.frame(z = rep(1:0, each = 500), e = rep(c(0.005, 0.5), c(12, 988)))
  expect_length(overlap_notes(hand_fit(z ~ 1, data)), 2)
  expect_length(overlap_notes(hand_fit()), 0)
  data <- data.frame(z = rep(1:0, c(20, 1000)), e = rep(c(0.5, 0.001), c(45, 975)))
  expect_length(overlap_notes(hand_fit(z ~ 1, data, "overlap")), 0)
  expect_length(overlap_notes(partly_failed_fit()), 0)
})
