data <- stack_data()
data$e <- plogis(data$x1 - 0.5 * data$x2)

test_that("probit scores are glm()'s, in the far tails too", {
  for (frame in list(data, rbind(data, transform(data[1:2, ], x1 = c(-70, 70), z = 0:1)))) {
    peer <- suppressWarnings(glm(z ~ x1 + x2, binomial("probit"), frame, control = list(epsilon = 1e-15)))
    expect_equal(fitted(psweight(z ~ x1 + x2, frame, score = "probit")), unname(fitted(peer)), tolerance = 1e-7)
  }
})

test_that("a probit fit counts a row that lies deep in the wrong tail", {
  data$shift <- replace(numeric(400), which(data$z == 1)[[1]], -35)
  sign <- 2 * data$z - 1
  best <- optimize(function(b) sum(pnorm(sign * (b + data$shift), log.p = TRUE)), c(-2, 2), maximum = TRUE, tol = 1e-9)
  fit <- psweight(z ~ offset(shift), data, score = "probit")
  expect_equal(qnorm(fitted(fit)[data$shift == 0][[1]]), best$maximum, tolerance = 1e-5)
})

test_that("given scores are used as they are, and treated as known", {
  fit <- psweight(z ~ x1, data, y ~ x1, list("ipw", "overlap", tilt_trim(0.1)), score = score_given("e"))
  expect_matches_stack(fit, stack_analysis(z ~ x1, data, y ~ x1, list("ipw", "overlap", stack_trim(0.1, FALSE)),
    score = cbind(1 - data$e, data$e), family = "gaussian"
  ))
  expect_equal(tidy(update(fit, score = score_given(data$e))), tidy(fit))
  expect_match(format(fit), "scores as known", all = FALSE)
})

test_that("given scores for several arms are matched by name", {
  fit <- psweight(arm ~ x1 + x2, data, "y", variance = "fixed")
  shuffled <- as.data.frame(fitted(fit)[, c("c", "a", "b")])
  expect_equal(tidy(update(fit, score = score_given(shuffled), variance = "sandwich")), tidy(fit))
})

test_that("bad scores are refused", {
  calls <- expression(
    score_given(), score_given(TRUE), score_learner(), score_learner("ranger"), score_learner(identity, folds = 0),
    score_learner(identity, 5), psweight(z ~ x1, data, score = "cloglog")
  )
  for (call in calls) expect_error(eval(call), class = "equipoise_error_argument", label = deparse(call))
  calls <- expression(
    psweight(arm ~ x1, data, score = "probit"), psweight(arm ~ x1 + offset(x2), data),
    psweight(z ~ x1 + offset(x2), data, score = score_given("e"))
  )
  for (call in calls) expect_error(eval(call), class = "equipoise_error_combination", label = deparse(call))
})
