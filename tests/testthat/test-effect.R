data <- stack_data()

test_that("ratios and odds ratios are those of a weighted regression on the arm", {
  fit <- psweight(z ~ x1 + x2, data, "event", effect = c("difference", "ratio", "odds_ratio"))
  data$w <- weights(fit)
  peers <- vapply(list(gaussian(), quasipoisson(), quasibinomial()), function(family) {
    coef(glm(event ~ z, family, data, weights = w, control = list(epsilon = 1e-14)))[["z"]]
  }, 0)
  expect_equal(coef(fit), setNames(peers, paste0("overlap:", c("difference", "ratio", "odds_ratio"))))
  expect_length(grep("^(Risk difference|Risk ratio|Odds ratio)$", format(fit)), 3)
})

test_that("effects that make no sense are refused", {
  estimate <- function(effect) psweight(z ~ x1, data, "y", effect = effect)
  expect_error(estimate("risk"), class = "equipoise_error_argument")
  expect_error(estimate(c("ratio", "ratio")), "twice", class = "equipoise_error_argument")
  expect_error(estimate("odds_ratio"), class = "equipoise_error_outcome_range")
  expect_error(estimate("hazard_ratio"), "Surv", class = "equipoise_error_combination")
  expect_error(
    psweight(z ~ x1, data, Surv(exposure, event) ~ 1, effect = "ratio"), "hazard_ratio",
    class = "equipoise_error_combination"
  )
})
