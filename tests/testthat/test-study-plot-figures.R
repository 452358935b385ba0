test_that("each scenario's figures are drawn", {
  run <- seeded_run(study_case(design = c("omission", "transformation"), n = 500), 20, c("ipw", "overlap"))
  figures <- tidy(run)
  expect_equal(sort(10^ggplot2::layer_data(plot(run, "rmse"))$x), sort(figures$rmse_x100 / 100))
  expect_equal(sort(ggplot2::layer_data(plot(run, "coverage"))$x), sort(figures$coverage))
  points <- ggplot2::layer_data(plot(run, "published"), 2)
  comparison <- study_compare(run)
  expect_equal(points$y[order(points$x, points$y)], comparison$ours[order(comparison$published, comparison$ours)])

  own <- two_cells_run()
  expect_equal(sort(ggplot2::layer_data(plot(own, "coverage"))$x), sort(tidy(own)$coverage))
})
