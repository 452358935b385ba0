curves_of <- function(data, label) matrix(data$value[data$weight == label], ncol = 3)

test_that("the curves are each weight's h, h / e and h / (1 - e)", {
  rows <- cohort_rows()
  weights <- list(
    "overlap", "treated", "stabilized",
    trim = tilt_trim(0.1), clip = tilt_truncate(alpha = 0.2), own = tilt_custom(function(e) e^2)
  )
  data <- plot(psweight(z ~ x, rows, weight = weights), "tilt")$data
  e <- unique(data$score)
  from_h <- function(h) cbind(h, h / e, h / (1 - e), deparse.level = 0)
  expect_equal(curves_of(data, "overlap"), from_h(e * (1 - e)))
  expect_equal(curves_of(data, "treated"), from_h(e))
  expect_equal(curves_of(data, "own"), from_h(e^2))
  expect_equal(curves_of(data, "trim"), from_h(e >= 0.1 & e <= 0.9))
  expect_equal(curves_of(data, "stabilized"), cbind(1, mean(rows$z) / e, mean(1 - rows$z) / (1 - e)))
  clipped <- pmin(pmax(e, 0.2), 0.8)
  expect_equal(curves_of(data, "clip"), cbind(NA, 1 / clipped, 1 / (1 - clipped)))
})

test_that("several arms share what one arm's score leaves", {
  data <- plot(psweight(arm ~ x, cohort_rows()), "tilt")$data
  e <- unique(data$score)
  expect_equal(curves_of(data, "overlap")[, 1], 1 / (1 / e + 4 / (1 - e)))
})

test_that("subgroups get their own panels only if their curves differ", {
  fit <- psweight(z ~ x, cohort_rows(), weight = list("overlap", tilt_trim_quantile()), by = "site")
  expect_identical(nlevels(plot(fit, "tilt", weight = 1)$data$subgroup), 0L)
  expect_identical(levels(plot(fit, "tilt")$data$subgroup), c("north", "south"))
})

test_that("a tilt draws itself, unless it needs data", {
  expect_silent(data <- plot(tilt_beta(3))$data)
  e <- unique(data$score)
  expect_equal(data$value, c(e^2 * (1 - e)^2, e * (1 - e)^2, e^2 * (1 - e)))
  h <- subset(plot(tilt_trim(0.101))$data, curve == "h(e)")
  expect_equal(h$value, as.double(e > 0.101 & e < 0.899))
  for (tilt in list(tilt_trim_quantile(0.1), tilt_truncate(quantile = 0.99))) {
    expect_error(plot(tilt), class = "equipoise_error_combination")
  }
})
