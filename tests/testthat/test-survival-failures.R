local_small_samples()

test_that("an impossible time costs its own row, and says why", {
  data <- survival_data()
  expect_warning(
    fit <- survival_fit(data, effect = list("hazard_ratio", effect_survival(c(2, 40)))),
    "survival:40.*follow-up",
    class = "equipoise_warning_follow_up"
  )
  possible <- survival_fit(data, effect = list("hazard_ratio", effect_survival(2)))
  expect_identical(is.na(tidy(fit)$estimate), c(FALSE, FALSE, TRUE))
  expect_equal(tidy(fit)[1:2, c("estimate", "std.error")], tidy(possible)[c("estimate", "std.error")])
  expect_false("effect_undefined" %in% ps_check(fit)$check)
  expect_identical(weights(fit), weights(possible))
})

test_that("an arm without events costs only its own hazard ratios", {
  data <- transform(survival_data(), group = letters[1 + seq_along(z) %% 3], e = 1 / 3)
  data$status[data$group == "a"] <- 0
  expect_warning(fit <- survival_fit(data, formula = group ~ 1, weight = "ipw"), class = "equipoise_warning_no_events")
  pair <- survival_fit(data[data$group != "a", ], formula = group == "c" ~ 1, weight = "ipw")
  expect_identical(is.na(tidy(fit)$estimate), c(TRUE, TRUE, FALSE))
  expect_equal(tidy(fit)[3, c("estimate", "std.error")], tidy(pair)[c("estimate", "std.error")], ignore_attr = TRUE)
})

test_that("a replicate's failure costs only its own term", {
  withr::local_seed(1)
  data <- survival_data()
  last <- min(tapply(data$time, data$z, max))
  expect_warning(
    fit <- survival_fit(data, effect = list("hazard_ratio", effect_survival(last)), variance = variance_bootstrap(50)),
    class = "equipoise_warning_replicates_failed"
  )
  expect_identical(fit$inference$failed[1:2] > 0, c(FALSE, TRUE))
})
