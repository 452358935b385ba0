bin_shares <- function(bins, values, weights) {
  mapply(function(from, to) sum(weights[values >= from & values < to]), bins$from, bins$to) / sum(weights)
}

test_that("score histograms hold each arm's weight, mirrored", {
  data <- cohort_rows(1000)
  fit <- psweight(z ~ x, data, weight = list("ipw", cut = tilt_trim_quantile(0.1)))
  plot <- plot(fit, "scores")
  for (label in c("unweighted", "cut")) {
    w <- if (label == "cut") weights(fit, "cut") else 1
    bins <- plot$data[plot$data$weight == label & plot$data$arm == "0", ]
    expect_equal(bins$share, bin_shares(bins, fitted(fit), w * (data$z == 0)))
  }
  bars <- geom_data(plot, "GeomRect")
  expect_equal(bars$ymax + bars$ymin, plot$data$share * ifelse(plot$data$arm == "1", 1, -1))
  cuts <- geom_data(plot, "GeomVline")
  limits <- c(quantile(fitted(fit)[data$z == 0], 0.9), quantile(fitted(fit)[data$z == 1], 0.1))
  expect_equal(cuts$xintercept, unname(limits))
  expect_identical(as.integer(cuts$PANEL), c(3L, 3L))
})

test_that("with several arms each score has its histograms", {
  data <- cohort_rows()
  fit <- psweight(arm ~ x, data, by = "site")
  bins <- plot(fit, "scores")$data
  bins <- subset(bins, score == "P(arm = high)" & arm == "mid" & subgroup == "south" & weight == "overlap")
  rows <- data$arm == "mid" & data$site == "south"
  expect_equal(bins$share, bin_shares(bins, fitted(fit)[, "high"], weights(fit) * rows))
})

test_that("weight histograms count the kept rows, and mark the largest of ps_overlap()", {
  data <- cohort_rows()
  fit <- psweight(z ~ x, data, weight = list("overlap", cut = tilt_trim(0.2)))
  plot <- plot(fit, "weights", weight = "cut")
  bins <- plot$data[plot$data$arm == "1", ]
  w <- weights(fit, "cut")
  expect_equal(bins$share, bin_shares(bins, w, w > 0 & data$z == 1))
  expect_equal(10^geom_data(plot, "GeomPoint")$x, ps_overlap(fit)$weights$largest_weight[3:4])
})

test_that("with free scales each arm's axis reaches its own tallest bar", {
  plot <- plot(psweight(z ~ x, cohort_rows()), "scores", scales = "free")
  tops <- vapply(ggplot2::ggplot_build(plot)$layout$panel_scales_y, function(scale) scale$get_limits()[[2]], 0)
  expect_equal(tops, as.vector(tapply(plot$data$share, plot$data$arm, max)))
})
