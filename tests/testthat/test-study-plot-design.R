test_that("the histograms count the run's own data, and leave the session's random numbers alone", {
  run <- two_cells_run(replicates = 2)
  state <- .Random.seed
  plot <- plot(run, "scores")
  expect_identical(.Random.seed, state)
  data <- do.call(rbind, lapply(1:2, function(replicate) {
    set.seed(1)
    study_data(data.frame(n = 200), replicate = replicate, generate = two_cell_data)
  }))
  heights <- ggplot2::layer_data(plot, 1)
  expect_equal(sum(heights$ymax[heights$x < 0.3]), 100 * mean(data$z == 1 & data$x == 0))
  expect_equal(sum(heights$ymax - heights$ymin), 100)
})

test_that("the balance plot shows what a wrong model leaves", {
  run <- seeded_run(study_case(n = 1000, model = c("correct", "no_x2")), 3, "overlap")
  plot <- plot(run, "balance")
  expect_identical(nrow(ggplot2::layer_data(plot, 2)), 24L)
  left <- subset(plot$data, weight == "overlap" & abs(smd) > 1e-6)
  expect_identical(paste(left$model, left$covariate), "no_x2 x2")

  own <- plot(two_cells_run(replicates = 2, weight = "overlap"), "balance")$data
  expect_identical(as.character(subset(own, weight == "overlap" & abs(smd) > 0.3)$model), "crude")
})
