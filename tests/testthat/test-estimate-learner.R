data <- transform(stack_data(), fold = seq_len(400) %% 3)

out_of_fold <- function(learner, y, teaches) {
  x <- data[c("x1", "x2")]
  predictions <- numeric(400)
  for (fold in 0:2) {
    train <- data$fold != fold & teaches
    predictions[data$fold == fold] <- learner(x[train, ], y[train], x[data$fold == fold, ], rep(1, sum(train)))
  }
  predictions
}

learn_both <- function(..., outcome = y ~ x1 + x2, folds = "fold", outcome_learner = linear_learner, rows = data) {
  psweight(z ~ x1 + x2, rows, outcome, ...,
    score = score_learner(logit_learner, folds = folds), outcome_learner = outcome_learner
  )
}

test_that("two learners give the orthogonal score", {
  e <- out_of_fold(logit_learner, factor(data$z), TRUE)
  m1 <- out_of_fold(linear_learner, data$y, data$z == 1)
  m0 <- out_of_fold(linear_learner, data$y, data$z == 0)
  residual <- data$y - ifelse(data$z == 1, m1, m0)
  tilts <- list(
    ipw = list(1, 0), treated = list(e, 1), overlap = list(e * (1 - e), 1 - 2 * e),
    entropy = list(-e * log(e) - (1 - e) * log(1 - e), -qlogis(e))
  )
  fit <- learn_both(names(tilts), normalize = FALSE)
  normalized <- learn_both(names(tilts))
  for (name in names(tilts)) {
    w <- tilts[[name]][[1]] / own_chance(data$z, e)
    k <- tilts[[name]][[1]] + tilts[[name]][[2]] * (data$z - e)
    a <- k * (m1 - m0) + (2 * data$z - 1) * w * residual
    expect_equal(coef(fit)[[name]], sum(a) / sum(k))
    expect_equal(ps_influence(fit)[, name], (a - k * sum(a) / sum(k)) / sum(k))
    corrections <- arm_difference(data$z, w, function(w) weighted.mean(residual, w))
    expect_equal(coef(normalized)[[name]], sum(k * (m1 - m0)) / sum(k) + corrections)
  }
  expect_match(toString(format(fit)), "folds of fold.*orthogonal")
  expect_false("known_scores" %in% ps_check(fit)$check)
})

test_that("with several arms the tilt gains its derivative in every score", {
  e <- prop.table(exp(cbind(a = 0, b = data$x1 / 2, c = data$x2 / 3)), 1)
  fit <- psweight(arm ~ x1, data, y ~ x1, score = score_given(e), outcome_learner = function(x, y, new_x) new_x$x1)
  h <- function(e) 1 / rowSums(1 / e)
  change <- 1e-6 * (outer(data$arm, colnames(e), "==") - e)
  k <- h(e) + (h(e + change) - h(e - change)) / 2e-6
  residuals <- vapply(1:3, function(j) weighted.mean(data$y - data$x1, h(e) / e[, j] * (as.integer(data$arm) == j)), 0)
  expect_equal(ps_means(fit)$estimate, sum(k * data$x1) / sum(k) + residuals, tolerance = 1e-7)
})

test_that("beside a fitted score its predictions are known, and the score's fit counts", {
  fit <- psweight(z ~ x1 + x2, data, y ~ x1, outcome_learner = function(x, y, new_x) new_x$x1^2)
  expect_case_derivatives(fit, function(s) {
    w <- s * (1 - own_chance(data$z, case_chances(z ~ x1 + x2, data, s)))
    arm_difference(data$z, w, function(w) weighted.mean(data$y - data$x1^2, w))
  })
})

test_that("both learners have the same folds, which keep clusters whole, also after a design", {
  log <- new.env()
  note <- function(kind, x, new_x) {
    expect_length(intersect(x$site, new_x$site), 0)
    log[[kind]] <- union(log[[kind]], toString(sort(unique(new_x$site))))
    rep(0.5, nrow(new_x))
  }
  design <- psweight(z ~ site, data, cluster = "site", score = score_learner(function(x, z, new_x) note("z", x, new_x)))
  ps_estimate(design, y ~ site, outcome_learner = function(x, y, new_x) note("y", x, new_x))
  expect_length(log$y, 5)
  expect_setequal(log$y, log$z)
})

test_that("a random learner's predictions are kept, for the same outcome alone", {
  withr::local_seed(1)
  noisy <- function(x, y, new_x) rnorm(nrow(new_x), mean(y))
  fit <- learn_both(list("overlap", tilt_trim(0.1)), folds = 2, outcome_learner = noisy, by = "x3")
  expect_equal(crossprod(ps_influence(fit)), vcov(fit))
  linear <- learn_both()
  expect_same_inference(
    ps_estimate(linear, count ~ x1, outcome_learner = linear_learner), learn_both(outcome = count ~ x1)
  )
})

test_that("the learner is taught only by rows with an outcome", {
  rows <- transform(data, y = ifelse(site <= 5, NA, seq_len(400)), id = seq_len(400))
  learner <- function(x, y, new_x) {
    expect_equal(y, x$id)
    0 * new_x$id
  }
  learn_both(outcome = y ~ id, rows = rows, outcome_learner = learner, censoring = ~x1)
})

test_that("ranger and SuperLearner find the effect", {
  skip_on_cran()
  skip_if_not_installed("ranger")
  skip_if_not_installed("SuperLearner")
  withr::local_seed(1)
  forest <- function(x, y, new_x) {
    predict(ranger::ranger(x = x, y = y, num.trees = 50, num.threads = 1), new_x, num.threads = 1)$predictions
  }
  ensemble <- function(x, y, new_x) {
    SuperLearner::SuperLearner(y, x, new_x,
      SL.library = c("SL.glm", "SL.mean"), cvControl = list(V = 2), env = asNamespace("SuperLearner")
    )$SL.predict
  }
  linear <- tidy(learn_both())
  for (learner in list(forest, ensemble)) {
    fit <- suppressPackageStartupMessages(learn_both(outcome_learner = learner))
    expect_lt(abs(coef(fit) - linear$estimate), 2 * linear$std.error)
  }
})

test_that("bad learners and folds are refused", {
  returning <- function(value, ...) learn_both(outcome_learner = function(x, y, new_x) value(nrow(new_x)), ...)
  expect_error(returning(function(n) 1), "a number for each", class = "equipoise_error_learner")
  expect_error(returning(function(n) rep(NA_real_, n)), "missing", class = "equipoise_error_learner")
  expect_error(returning(function(n) rep(-2, n), outcome = event ~ x1), "probabilities")
  expect_error(returning(function(n) stop("no")), "outcome's learner failed")
  expect_error(returning(numeric, sampling_weights = "s"), class = "equipoise_error_combination")
  expect_error(learn_both(outcome_learner = "forest"), class = "equipoise_error_argument")
  expect_error(learn_both(outcome = "y"), "needs covariates")
  expect_error(learn_both(outcome = y ~ x1 + offset(x2), family = "gaussian"), "offset")
  expect_error(learn_both(cluster = "site"), "split a cluster", class = "equipoise_error_folds")
  expect_error(learn_both(by = "fold"), "subgroup", class = "equipoise_error_folds")
  expect_error(learn_both(rows = transform(data, fold = 1)), "one fold", class = "equipoise_error_folds")
  expect_error(
    learn_both(rows = transform(data, y = ifelse(z == 1 & fold > 0, NA, y)), censoring = ~1), "One fold holds all"
  )
})
