test_that("the asymptotic bias is the paper's formula, with the refit's limit under trimming", {
  scenario <- study_case(n = 50000, overlap = "good", model = "no_x2")
  set.seed(1)
  data <- study_data(scenario)
  e <- data$true_score
  untreated <- with(data, 0.5 + x1 + 0.6 * x2 + 2.2 * x3 + 1.2 * x4 + 0.1 * x5 + x6)
  limit <- function(kept) predict(glm(e ~ x1 + x3 + x4 + x5 + x6, quasibinomial, data, subset = kept), data, "response")
  bias <- function(h, wrong_h, wrong) {
    weighted.mean(untreated + data$true_effect, wrong_h * e / wrong) -
      weighted.mean(untreated, wrong_h * (1 - e) / (1 - wrong)) - weighted.mean(data$true_effect, h)
  }
  first <- limit(TRUE)
  kept <- abs(first - 0.5) <= 0.35
  expected <- c(bias(e * (1 - e), first * (1 - first), first), bias(abs(e - 0.5) <= 0.35, kept, limit(kept)))

  weights <- as_tilts(list("overlap", tilt_trim(0.15)))
  population <- c(
    new_population(e, untreated, data$true_effect),
    list(columns = as.matrix(data[paste0("x", c(1, 3:6))]), models = list(new_selection(1:5)))
  )
  expect_equal(asymptotic_bias(population, weights), expected, tolerance = 1e-6)
  expect_equal(study_truth(scenario, weights, draws = 20000)$asymptotic_bias, expected, tolerance = 0.03)
})

test_that("scores of 0 or 1 stay in the ATE, and a weight that keeps nobody has no estimand", {
  population <- new_population(c(0, 0.2, 1), 0, c(1, 2, 6))
  h <- true_tilts(population, as_tilts(list("ipw", "overlap", tilt_trim(0.3))))
  expect_equal(tilted_means(population, h, population$effect), c(3, 2, NA))
})

test_that("data frames stack as under rbind()", {
  frames <- lapply(c("b", "a"), function(level) {
    frame <- data.frame(group = factor(level), x = nchar(level) * 1:2)
    frame$both <- cbind(u = 1:2, v = 3:4)
    frame
  })
  expect_equal(stack_frames(frames, names(frames[[1]])), do.call(rbind, frames))
})
