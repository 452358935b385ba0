fit <- psweight(z ~ x + count, core_data(), event ~ x + count, effect = c("difference", "ratio"))

test_that("the bands start at the estimate, show ratios as ratios, and have the tipping points and the yardstick", {
  bounds <- ps_sensitivity(fit, c(2, 8), benchmark = TRUE)
  layers <- ggplot2::ggplot_build(ggplot2::autoplot(bounds))$data
  ratio <- layers[[2]][layers[[2]]$PANEL == 2, ]
  expect_equal(ratio$ymin, exp(c(coef(fit)[[2]], bounds$lower[3:4])))
  expect_equal(sort(exp(layers[[4]]$x)), sort(unlist(summary(bounds)[3:4], use.names = FALSE)))
  expect_equal(unique(exp(layers[[6]]$xmax)), pmin(attr(bounds, "benchmark")$q95, 8))
  expect_length(ggplot2::ggplot_build(plot(ps_sensitivity(fit, 1.01)))$data, 5)
})

test_that("the thick contour is where the bias equals the estimate", {
  robustness <- suppressMessages(ps_robustness(fit, TRUE))
  layers <- ggplot2::ggplot_build(ggplot2::autoplot(robustness))$data
  value <- robustness$robustness_value[[1]]
  expect_equal(with(layers[[2]], x * y / (1 - x)), rep(value^2 / (1 - value), nrow(layers[[2]])))
  expect_setequal(layers[[5]]$y, c(value, robustness$outcome_share))
})
