data <- withr::with_seed(1, {
  x <- rnorm(1000)
  data.frame(x = x, p = plogis(x), z = rbinom(1000, 1, plogis(x)), site = 1:100)
})
given <- function(scores, ...) psweight(z ~ x, data, score = score_given(scores), ...)

test_that("the other arm's scores get a warning, and true ones none", {
  expect_silent(given("p"))
  expect_silent(given(rep(0.5, 1000)))
  expect_warning(given(1 - data$p), "probability of \"1\"", class = "equipoise_warning_scores_reversed")
  expect_warning(given("p", treated = 0, cluster = "site"), "of \"0\"", class = "equipoise_warning_scores_reversed")
  backwards <- score_learner(function(x, treatment, new_x) plogis(-new_x$x))
  expect_warning(psweight(z ~ x, data, score = backwards), "learner", class = "equipoise_warning_scores_reversed")
})

test_that("exchanged columns are named", {
  odds <- exp(outer(data$x, c(a = 0, b = 1, c = -1)))
  scores <- odds / rowSums(odds)
  data$arm <- withr::with_seed(1, apply(scores, 1, function(p) sample(names(p), 1, prob = p)))
  expect_silent(psweight(arm ~ x, data, score = score_given(scores)))
  colnames(scores) <- c("b", "a", "c")
  expect_warning(psweight(arm ~ x, data, score = score_given(scores)), "\"a\" and \"b\"")
})

test_that("scores for other rows get a warning", {
  expect_warning(given(sort(data$p)), class = "equipoise_warning_scores_unrelated")
})
