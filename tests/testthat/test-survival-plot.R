local_small_samples()

survival_layer <- function(plot, geom) {
  index <- which(vapply(plot$layers, function(layer) inherits(layer$geom, geom), TRUE))
  if (length(index)) ggplot2::layer_data(plot, max(index))
}

test_that("the plot draws the curves, and their bands as steps", {
  fit <- survival_by_hand()
  curves <- ps_survival(fit)
  plot <- plot(fit, "survival", times = c(0, 2, 4.5))
  expect_s3_class(plot, "ggplot")
  expect_equal(survival_layer(plot, "GeomStep")$y, curves$estimate)
  band <- survival_layer(plot, "GeomRibbon")
  expect_equal(band$x[band$group == 2], c(0, 1, 1, 2, 2, 4, 4))
  within_steps <- ps_survival(fit, times = c(0.5, 1.5, 3, 4))
  expect_equal(band$ymin[band$group == 2], within_steps$conf.low[c(5, 5, 6, 6, 7, 7, 8)])

  bare <- plot(fit, "survival", bands = FALSE, at_risk = "none")
  expect_null(survival_layer(bare, "GeomRibbon"))
  expect_false("Number at risk" %in% drawn_text(bare))
})

test_that("the vertical axis takes a range and percentages, and no point of a curve is lost", {
  plot <- plot(survival_by_hand(), "survival", ylim = c(0.6, 1), percent = TRUE)
  expect_identical(grep("%$", drawn_text(plot), value = TRUE), paste0(6:10, "0%"))
  expect_equal(survival_layer(plot, "GeomStep")$y, ps_survival(survival_by_hand())$estimate)
})

test_that("cumulative incidence turns the curve and its band over, and `until` cuts them", {
  fit <- survival_by_hand()
  data <- plot(fit, "survival", incidence = TRUE, until = 2.5, level = 0.8)$data
  expect_equal(data$time, c(0, 1, 2.5, 0, 1, 2, 2.5))
  expect_equal(data$estimate, c(0, 0, 0, 0, 1 / 4, 3 / 4, 3 / 4))
  at <- ps_survival(fit, times = 2.5, level = 0.8)
  expect_equal(data$conf.high[c(3, 7)], 1 - at$conf.low)
  expect_equal(data$n.risk[c(3, 7)], at$n.risk)
})

test_that("weights and subgroups get panels, and the plot can be added to and drawn", {
  fit <- survival_fit(formula = arm ~ x1, weight = c("ipw", "overlap"), by = "group")
  plot <- plot(fit, "survival")
  expect_length(unique(survival_layer(plot, "GeomStep")$PANEL), 6)
  expect_identical(levels(plot(fit, "survival", weight = "ATO")$data$weight), "overlap")
  withr::local_pdf(NULL)
  expect_silent(print(plot + ggplot2::geom_vline(xintercept = 2) + ggplot2::theme_minimal()))
})

test_that("a long curve is thinned, by less than can be seen", {
  withr::local_seed(1)
  data <- data.frame(z = 0:1, time = rexp(30000), status = 1)
  fit <- survival_fit(data, formula = z ~ 1)
  drawn <- plot(fit, "survival")$data
  expect_lt(nrow(drawn), 8100)
  whole <- split(ps_survival(fit), ~arm)[["1"]]
  own <- drawn[drawn$arm == "1", ]
  expect_lt(max(abs(own$estimate[findInterval(whole$time, own$time)] - whole$estimate)), 5e-4)
})

test_that("the plot checks its arguments", {
  fit <- survival_by_hand()
  wrong <- list(until = 0, at_risk = TRUE, incidence = NA, weight = "entropy", band = 1, ylim = c(50, 100))
  for (name in names(wrong)) {
    expect_error(do.call(plot, c(list(fit, "survival"), wrong[name])), class = "equipoise_error_argument")
  }
})

test_that("each arm has the colour that it has among the scores", {
  fit <- survival_by_hand()
  bars <- ggplot2::layer_data(plot(fit, "scores"))
  curves <- survival_layer(plot(fit, "survival"), "GeomStep")
  expect_identical(unique(curves$colour[curves$group == 2]), unique(bars$fill[bars$ymax > 0]))
})
