local_small_samples()

data <- stack_data()
data$id <- seq_len(nrow(data))

logistic <- function(x, treatment, new_x, weights) {
  beta <- glm.fit(cbind(1, as.matrix(x)), treatment, weights, family = quasibinomial(), control = list(epsilon = 1e-14))
  plogis(cbind(1, as.matrix(new_x)) %*% beta$coefficients)
}

# A learner that notes what it is shown.
spy <- function(seen) {
  function(x, treatment, new_x) {
    seen$calls <- c(seen$calls, list(list(x = x, treatment = treatment, new_x = new_x)))
    plogis(new_x$x1)
  }
}

test_that("a logistic learner in one fold is the logit score, taken as known", {
  fit <- psweight(z ~ x1 + group, data, "y", list("overlap", tilt_trim(0.15)),
    variance = "fixed", sampling_weights = "s", by = "x3"
  )
  learnt <- update(fit, score = score_learner(logistic, folds = 1), variance = "sandwich")
  expect_equal(tidy(learnt), tidy(fit))
  expect_match(format(learnt), "scores as known", all = FALSE)
})

test_that("each row is predicted once, by a fit that saw neither it nor its cluster", {
  seen <- new.env()
  psweight(z ~ x1 + id, data, score = score_learner(spy(seen), folds = 4))
  held_out <- lapply(seen$calls, function(call) call$new_x$id)
  expect_equal(sort(unlist(held_out)), data$id)
  for (call in seen$calls) {
    expect_setequal(call$x$id, setdiff(data$id, call$new_x$id))
    expect_identical(call$treatment, factor(data$z[call$x$id]))
  }
  expect_lte(diff(range(vapply(held_out, function(rows) sum(data$z[rows]), 0))), 1)

  seen$calls <- NULL
  psweight(z ~ x1 + id, data, score = score_learner(spy(seen)), cluster = "site")
  expect_length(seen$calls, 5)
  for (call in seen$calls) expect_length(intersect(data$site[call$x$id], data$site[call$new_x$id]), 0)
})

test_that("folds keep a survey's sampling units whole", {
  skip_if_not_installed("survey")
  seen <- new.env()
  learner <- function(x, treatment, new_x, weights) spy(seen)(x, treatment, new_x)
  psweight(z ~ x1 + id, survey::svydesign(~site, weights = ~s, data = data), score = score_learner(learner))
  for (call in seen$calls) expect_length(intersect(data$site[call$x$id], data$site[call$new_x$id]), 0)
})

test_that("copies of a row never predict each other in the bootstrap", {
  seen <- new.env()
  psweight(z ~ x1 + id, data, "y", score = score_learner(spy(seen), folds = 2), variance = variance_bootstrap(3))
  expect_length(seen$calls, 2 + 3 * 2)
  for (call in seen$calls) expect_length(intersect(call$x$id, call$new_x$id), 0)
  expect_identical(nrow(seen$calls[[3]]$x) + nrow(seen$calls[[4]]$x), 400L)
})

test_that("folds follow the seed, and a design's scores are not learnt again", {
  design <- function(seed) {
    withr::with_seed(seed, psweight(z ~ x1 + x2, data, weight = tilt_trim(), score = score_learner(logistic)))
  }
  expect_identical(weights(design(1)), weights(design(1)))
  expect_false(identical(weights(design(1)), weights(design(2))))
  fit <- ps_estimate(design(1), "y")
  expect_identical(weights(fit), weights(design(1)))
  expect_equal(crossprod(ps_influence(fit)), vcov(fit))
})

test_that("ranger serves two arms or three", {
  skip_if_not_installed("ranger")
  withr::local_seed(1)
  forest <- score_learner(folds = 2, function(x, treatment, new_x, weights) {
    model <- ranger::ranger(
      x = x, y = treatment, case.weights = weights, probability = TRUE, min.node.size = 60, num.trees = 100,
      num.threads = 1
    )
    predict(model, new_x, num.threads = 1)$predictions
  })
  expect_gt(cor(fitted(psweight(z ~ x1 + x2, data, score = forest)), fitted(psweight(z ~ x1 + x2, data))), 0.7)
  learnt <- fitted(psweight(arm ~ x1 + x2, data, score = forest, reference = "c"))
  expect_gt(cor(learnt[, "b"], fitted(psweight(arm ~ x1 + x2, data))[, "b"]), 0.7)
})

test_that("SuperLearner with only a GLM is the logistic learner", {
  skip_if_not_installed("SuperLearner")
  ensemble <- function(x, treatment, new_x, weights) {
    suppressMessages(SuperLearner::SuperLearner(
      Y = as.integer(treatment) - 1, X = x, newX = new_x, obsWeights = weights, family = binomial(),
      SL.library = "SL.glm", cvControl = list(V = 2), env = asNamespace("SuperLearner")
    ))$SL.predict
  }
  scores <- function(learner) withr::with_seed(1, fitted(psweight(z ~ x1 + x2, data, score = score_learner(learner))))
  expect_equal(scores(ensemble), scores(logistic), tolerance = 1e-6)
})

test_that("predictions are read by name, in any of their shapes", {
  shares <- c(c = 0.5, a = 0.2, b = 0.3)
  learners <- list(
    function(x, treatment, new_x) as.data.frame(as.list(shares))[rep(1, nrow(new_x)), ],
    function(x, treatment, new_x) drop(matrix(c(0.2, 0.3, 0.5), nrow(new_x), 3, byrow = TRUE))
  )
  for (learner in learners) {
    scores <- fitted(psweight(arm ~ x1, data[1:20, ], score = score_learner(learner, folds = 15)))
    expect_equal(colMeans(scores), c(a = 0.2, b = 0.3, c = 0.5))
  }
})

test_that("a learner that misbehaves is named", {
  learners <- list(
    function(x, treatment, new_x) stop("no"), function(x, treatment, new_x) 0.5,
    function(x, treatment, new_x) treatment, function(x, treatment, new_x) as.numeric(new_x$x1 > 0),
    function(x, treatment, new_x) new_x$x1 * NA, function(x, treatment, new_x) matrix(0.4, nrow(new_x), 2),
    function(x, treatment, new_x) cbind(no = rep(0.5, nrow(new_x)), yes = 0.5)
  )
  for (learner in learners) {
    expect_error(psweight(z ~ x1, data, score = score_learner(learner)), class = "equipoise_error_learner")
  }
  expect_error(
    psweight(z ~ x1, data, score = score_learner(learners[[1]]), sampling_weights = "s"),
    class = "equipoise_error_combination"
  )
})
