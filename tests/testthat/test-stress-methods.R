test_that("a stress test prints its figures and what it assumes", {
  fit <- psweight(z ~ x + w, stress_data(), "y", c("ipw", "overlap"))
  expect_snapshot(seeded_stress(fit, scale = c(1, 2)))
  ratio <- seeded_stress(update(fit, outcome = "event", effect = "ratio"), heterogeneous = FALSE)
  expect_output(print(ratio), "log risk ratio of event.*same slopes")
})

test_that("its plot draws each figure with two Monte Carlo errors", {
  stress <- seeded_stress(psweight(z ~ x + w, stress_data(), "y"), scale = c(1, 2))
  points <- ggplot2::layer_data(autoplot(stress, "bias"), 2)
  expect_equal(sort(points$xmax), with(tidy(stress), sort(bias + 2 * bias_mcse)))
  expect_identical(nrow(ggplot2::layer_data(plot(stress), 2)), 3L * nrow(tidy(stress)))
  expect_error(plot(stress, "sd"), class = "equipoise_error_argument")
  expect_error(plot(stress, character()), class = "equipoise_error_argument")
})
