test_engines("augment() is a lazy table of the in-memory scores and weights", {
  data <- database_cohort()
  data$sampled[1:2] <- 0
  fits <- fit_both(
    con, z ~ age + region, data, weight = list("stabilized", trim = tilt_trim(0.15)), sampling_weights = "sampled"
  )
  for (weight in c("stabilized", "trim")) {
    for (drop in c(FALSE, TRUE)) {
      lazy <- augment(fits$database, weight, drop = drop)
      expect_s3_class(lazy, "tbl_lazy")
      found <- as.data.frame(dplyr::collect(dplyr::arrange(lazy, id)))
      expect_equal(found, augment(fits$memory, weight, drop = drop), tolerance = 1e-9, ignore_attr = "row.names")
    }
  }
})

test_engines("augment() says when it replaces a column", engines = "DuckDB", {
  fit <- psweight(z ~ age, lazy_copy(con, transform(database_cohort(gaps = FALSE), .score = -1)))
  expect_warning(lazy <- augment(fit), class = "equipoise_warning_replaced")
  expect_gt(min(dplyr::pull(lazy, ".score")), 0)
})
