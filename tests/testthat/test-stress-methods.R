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

test_that("a sizing prints and plots its power", {
  fit <- psweight(z ~ x + w, stress_data(), "y")
  analyses <- list(plain = study_analysis(), ratio = study_analysis("ipw", outcome = y ~ x, effect = "ratio"))
  stress <- seeded_stress(fit, formulas = ~w, analyses = analyses, n = c(100, 300), true_effect = c(0, 0.5))
  expect_snapshot(stress)
  expect_named(summary(stress)[1:5], c("true_effect", "n", "model", "weight", "truth"))
  points <- ggplot2::layer_data(plot(stress, "power"))
  expect_equal(sort(points$x + points$y), with(subset(tidy(stress), model == "right model"), sort(n + rejected)))
  expect_identical(nrow(ggplot2::layer_data(plot(stress, "power", facets = "model"))), 16L)
  expect_error(plot(stress, c("bias", "power")), class = "equipoise_error_combination")
})
