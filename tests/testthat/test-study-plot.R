test_that("the boxplots are the quantiles of the first block's relative errors", {
  run <- seeded_run(study_case(n = c(300, 400)), 20, c("ipw", "overlap"))
  boxes <- ggplot2::layer_data(autoplot(run, scenarios = data.frame(n = 400)), 2)
  draws <- subset(tidy(run, replicates = TRUE), n == 400 & method == "ipw")
  expect_equal(
    unlist(boxes[which.max(boxes$y), c("xmin", "xlower", "xmiddle", "xupper", "xmax")]),
    quantile(100 * (draws$estimate / draws$truth - 1), c(0.025, 0.25, 0.5, 0.75, 0.975)),
    ignore_attr = TRUE
  )
  expect_error(plot(run, "box"), class = "equipoise_error_argument")
})

test_that("the errors beyond the whiskers are drawn, or the extremes if no replicate was kept", {
  draws <- tidy(seeded_run(study_case(), 100, "ipw"), replicates = TRUE)
  errors <- sort(100 * (draws$estimate / draws$truth - 1))
  points <- function(keep) sort(ggplot2::layer_data(plot(seeded_run(study_case(), 100, "ipw", keep = keep)), 3)$x)
  expect_equal(points(TRUE), errors[c(1:3, 98:100)])
  expect_equal(points(FALSE), range(errors))
})
