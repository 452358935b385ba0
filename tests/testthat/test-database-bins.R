test_engines("overlap, and what the plots draw, equal the in-memory ones", {
  data <- database_cohort()
  table <- lazy_copy(con, data)
  for (sampling_weights in list(NULL, "sampled")) {
    fits <- fit_both(
      con, z ~ age + visits + region, data, weight = database_weights[c(1, 3, 8)], sampling_weights = sampling_weights,
      table = table
    )
    overlap <- lapply(fits, ps_overlap)
    expect_equal(overlap$database$weights, overlap$memory$weights, tolerance = 1e-7)
    quartiles <- c("q1", "median", "q3")
    exact <- setdiff(names(overlap$memory$scores), quartiles)
    expect_equal(overlap$database$scores[exact], overlap$memory$scores[exact], tolerance = 1e-7)
    # A bin spans a thousandth of the linear predictor's range, which is under 10. Weighted quantiles may be a row off.
    expect_lt(
      max(abs(overlap$database$scores[quartiles] - overlap$memory$scores[quartiles])),
      if (is.null(sampling_weights)) 0.0025 else 0.01
    )
    expect_same_plots(fits)
  }
})

test_that("bins of one or two rows give R's quantiles", {
  bins <- cbind(rows = c(1, 2, 2, 1), total0 = c(1, 2, 2, 1), least = c(1, 2, 5, 9), largest = c(1, 4, 6, 9))
  expect_equal(binned_quantiles(bins, 0:10 / 10), quantile(c(1, 2, 4, 5, 6, 9), 0:10 / 10, names = FALSE))
})
