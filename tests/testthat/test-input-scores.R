test_that("given scores are put in the order of the arms", {
  data <- data.frame(z = c("b", "a"), arm = rep(c("a", "b", "c"), 2L), a = 0.2, b = 0.3, c = 0.5, p = 1:6 / 10)
  data$m <- as.matrix(data[c("c", "a", "b")])
  given <- function(scores, formula = arm ~ 1, ...) {
    read_spec(data, formula, score = list(name = "given", scores = scores), ...)$given_scores
  }
  for (scores in list(data$m, data[c("c", "a", "b")], "m", c("c", "b", "a"), c(b = "b", c = "c", a = "a"))) {
    expect_equal(given(scores, reference = "b")[1L, ], c(b = 0.3, a = 0.2, c = 0.5))
  }
  for (scores in list(data$p, "p", c(b = "p"), cbind(data$p), data.frame(b = data$p))) {
    expect_equal(given(scores, z ~ 1, treated = "b"), cbind(a = 1 - data$p, b = data$p))
  }
  for (scores in list(c(a = "p"), data.frame(a = data$p))) {
    expect_equal(given(scores, z ~ 1, treated = "b"), cbind(a = data$p, b = 1 - data$p))
  }
  expect_equal(suppressMessages(given(replace(data$p, 1L, NA), z ~ 1, treated = "b"))[, "b"], data$p[-1L])
  expect_refused(given(unname(data$m)), "scores", "named")
  expect_refused(given("p"), "scores")
  expect_refused(given(c(a = "a", b = "b", c = "p")), "scores", "sum to 1")
  expect_refused(given(0:5 / 10, z ~ 1, treated = "b"), "scores", "strictly")
  expect_refused(given(1:6 / 6, z ~ 1, treated = "b"), "scores", "strictly")
  expect_refused(given(0.5), "length")
})

data <- stack_data()
model <- glm(z ~ x1 + x2, binomial, data)
data$p <- fitted(model)
with_scores <- function(scores, data) psweight(z ~ x1, data, "y", score = score_given(scores))

test_that("scores that are named for rows in another order are refused", {
  right <- coef(with_scores("p", data))
  sorted <- data[order(data$y), ]
  for (scores in list(fitted(model), cbind(fitted(model)), data["p"])) {
    expect_refused(with_scores(scores, sorted), "scores", "another order")
  }
  expect_equal(coef(with_scores(fitted(model)[rownames(sorted)], sorted)), right)
  renumbered <- `rownames<-`(sorted, NULL)
  expect_equal(coef(with_scores(fitted(model)[rownames(sorted)], renumbered)), right)
})

test_that("update() keeps given scores with their arm and their treatment", {
  for (scores in list("p", data$p)) {
    fit <- with_scores(scores, data)
    reversed <- update(fit, reference = 1)
    expect_equal(coef(reversed), -coef(fit))
    expect_equal(coef(update(reversed, level = 0.9)), -coef(fit))
    expect_equal(coef(update(reversed, reference = 0)), coef(fit))
    expect_equal(coef(update(reversed, I(z == 1) ~ ., reference = TRUE)), -coef(fit))
    expect_equal(coef(update(fit, factor(z) ~ .)), coef(fit))
    for (formula in c(event ~ ., I(1 - z) ~ .)) expect_refused(update(fit, formula), "scores", "given for")
  }
})
