test_that("the exact figures agree with averages over simulated rows", {
  for (design in c("omission", "transformation")) {
    scenario <- study_case(design = design, n = 200000, prevalence = "low")
    set.seed(1)
    data <- study_data(scenario)
    e <- data$true_score
    exact <- study_truth(scenario, list("overlap", tilt_trim(0.1), "matching"), draws = 1000)
    expect_near_mean <- function(values, expected) expect_lt(abs(t.test(values, mu = expected)$statistic), 4)
    expect_near_mean(e, exact$treated_share[[1]])
    tilts <- list(e * (1 - e), abs(e - 0.5) <= 0.4, pmin(e, 1 - e))
    for (k in 1:3) {
      h <- tilts[[k]]
      expect_near_mean(h * (data$true_effect - exact$truth[[k]]), 0)
      expect_equal(exact$asymptotic_variance[[k]], mean(h^2 / (e * (1 - e))) / mean(h)^2, tolerance = 0.015)
    }
  }
})

test_that("ipw's variance counts the far tails, and is infinite where they diverge", {
  # 1 / (e (1 - e)) is 2 + exp(t) + exp(-t) in the log odds t, which are normal given x2.
  by_integration <- function(k) {
    spread <- k^2 * (0.3^2 * 0.96 + 0.22^2 + 0.15^2 + 2 * 0.2 * 0.22 * 0.15)
    centre <- function(x2) k * (-0.2 + 0.3 * (2 + 0.2 * (x2 - 4)) + 0.15 * x2 + 0.44 + 0.6 - 0.15 * x2^2)
    x2 <- seq(-20, 100, 0.01)
    density <- dnorm(x2, 4, log = TRUE) + spread / 2
    2 + 0.01 * sum(exp(density + centre(x2)) + exp(density - centre(x2)))
  }
  scenarios <- study_case(design = "transformation", overlap = c("good", "moderate", "poor"))
  ours <- study_truth(scenarios, "ipw", draws = 1000)$asymptotic_variance
  expect_equal(ours / vapply(1:3, by_integration, 0), rep(1, 3), tolerance = 1e-4)

  poor <- study_truth(study_case(overlap = "poor"), c("ipw", "control", "treated", "overlap"), draws = 1000)
  expect_identical(poor$asymptotic_variance == Inf, c(TRUE, TRUE, FALSE, FALSE))
})
