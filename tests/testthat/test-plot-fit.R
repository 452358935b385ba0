local_small_samples()

plot_types <- c("balance", "scores", "weights", "estimates", "tilt")

test_that("every plot draws hostile names as they are, beside a failed weight", {
  skip_on_cran()
  data <- cohort_rows(100)
  data$`{t}` <- c("<b>a</b>", "50% $x^2$")[data$z + 1]
  data$site <- c("{n}", "s_1")
  fit <- suppressWarnings(psweight(`{t}` ~ x, data,
    outcome = "y", weight = list(`{w} %s` = "overlap", gone = tilt_trim(0.499)), treated = "50% $x^2$", by = "site"
  ))
  for (type in plot_types) {
    expect_silent(text <- drawn_text(plot(fit, type = type)))
    expect_match(text, "{w} %s", fixed = TRUE, all = FALSE)
    if (type != "balance") expect_match(text, "50% $x^2$", fixed = TRUE, all = FALSE)
    if (type != "tilt") expect_match(text, "{n}", fixed = TRUE, all = FALSE)
  }
})

test_that("every plot takes imputed data, survey designs and several arms", {
  skip_on_cran()
  skip_if_not_installed("mice")
  skip_if_not_installed("survey")
  fits <- list(
    psweight(z ~ x + count, imputed_cohort(), outcome = "y"),
    psweight(arm ~ x, survey::svydesign(~1, weights = ~s, data = cohort_rows()), outcome = "y")
  )
  for (fit in fits) for (type in plot_types) expect_silent(ggplot2::ggplot_build(plot(fit, type = type)))
})

test_that("arms that do not overlap at all can still be looked at", {
  fit <- suppressWarnings(psweight(z ~ x, data.frame(z = rep(0:1, each = 10), x = 1:20)))
  expect_equal(ps_balance(fit)$smd, c(10 / sd(1:10), NA))
  expect_output(print(summary(fit)), "Scores by arm")
  for (type in setdiff(plot_types, "estimates")) expect_silent(drawn_text(plot(fit, type = type)))
})

test_that("autoplot() is plot(), and bad arguments are refused", {
  fit <- hand_fit()
  expect_identical(autoplot(fit, "scores")$data, plot(fit, "scores")$data)
  expect_error(plot(fit, type = "love"), class = "equipoise_error_argument")
  expect_error(plot(fit, type = "estimates"), class = "equipoise_error_no_outcome")
  for (type in plot_types) expect_error(plot(fit, type, wieght = 1), class = "equipoise_error_argument")
})
