data <- stack_data()

least_reaching <- function(y, w, p) {
  y <- y[w > 0]
  w <- w[w > 0]
  min(y[vapply(y, function(value) sum(w[y <= value]) / sum(w), 0) >= min(p, 1) - 1e-12])
}

test_that("without covariates they are the sample's quantiles of type 1", {
  rows <- data.frame(z = rep(0:1, each = 100), y = data$y[1:200])
  means <- ps_means(psweight(z ~ 1, rows, "y", effect = effect_quantile(c(0.1, 0.5))))
  expected <- mapply(function(arm, p) quantile(rows$y[rows$z == arm], p, type = 1), means$arm, means$probability)
  expect_identical(means$estimate, unname(expected))
})

test_that("their influence is the distribution function's, over Woodruff's density", {
  fit <- psweight(z ~ x1 + x2, data, "y", tilt_trim(0.05, weight = "overlap"), effect = effect_quantile(0.75))
  means <- ps_means(fit)
  data$below <- as.numeric(data$y <= means$estimate[data$z + 1])
  shares <- ps_means(update(fit, data = data, outcome = "below", effect = NULL))
  for (arm in 1:2) {
    at <- function(p) least_reaching(data$y, weights(fit) * (data$z == arm - 1), p)
    margin <- qnorm(0.975) * shares$std.error[[arm]]
    expect_identical(means$estimate[[arm]], at(0.75))
    expect_equal(means$std.error[[arm]], (at(0.75 + margin) - at(0.75 - margin)) / (2 * qnorm(0.975)))
  }
})

test_that("every table tells the quantiles apart", {
  fit <- psweight(z ~ x1, data, "y", effect = list("difference", effect_quantile(c(0.4, 0.6))))
  expect_identical(tidy(fit)$term, c("overlap:difference", "overlap:quantile:0.4", "overlap:quantile:0.6"))
  expect_identical(ps_joint_test(fit)$probability, c(NA, 0.4, 0.6))
  expect_match(format(fit), "^ *overlap +ATO +0.6 ", all = FALSE)
  subgroups <- ps_subgroups(fit, ~x3)
  expect_setequal(subgroups$estimate[!is.na(subgroups$level)], tidy(update(fit, by = "x3"))$estimate)
  expect_output(print(ps_trim_path(fit, c(0, 0.1))), "Quantile")
  expect_match(drawn_text(plot(fit, "estimates")), "quantiles.at.0.4", all = FALSE)
})

test_that("a heaped outcome calls for the bootstrap, and an extreme quantile for another", {
  expect_warning(
    fit <- psweight(z ~ x1, data, "count", effect = "quantile"), "variance_bootstrap",
    class = "equipoise_warning_heaped_outcome"
  )
  withr::local_seed(1)
  expect_false("heaped_outcome" %in% ps_check(update(fit, variance = variance_bootstrap(20)))$check)
  expect_false("heaped_outcome" %in% ps_check(update(fit, outcome = "y"))$check)
  expect_warning(
    update(fit, outcome = "y", effect = effect_quantile(0.999)),
    class = "equipoise_warning_extreme_quantile"
  )
})

test_that("what has no quantile is refused", {
  for (probs in list(0, 1, NA_real_, "a", numeric(), c(0.5, 0.5))) {
    expect_error(effect_quantile(probs), class = "equipoise_error_argument")
  }
  expect_error(psweight(z ~ x1, data, "y", effect = list("quantile", effect_quantile(1:2 / 4))), "twice")
  expect_error(psweight(z ~ x1, data, "event", effect = "quantile"), "more than two values")
})
