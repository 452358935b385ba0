local_small_samples()
skip_if_not_installed("glmnet")

data <- stack_data()

test_that("NHEFS gives the figures of glmnet and a numerical sandwich", {
  expect_nhefs(score_penalized(0, lambda = 0.01), "overlap", 3.41172, 0.465959)
  expect_nhefs(score_penalized(lambda = 0.01), "ipw", 3.16597, 0.484430)
  fit <- suppressMessages(psweight(nhefs_score, causaldata::nhefs, "wt82_71", score = score_penalized(lambda = 0.01)))
  expect_output(print(fit), "lasso, lambda 0.01, keeping 9 of 18 columns")
  expect_equal(nrow(ps_model(fit)), 10)
  expect_found(fit, "shrinkage_bias", "give the outcome a model")
})

test_that("the fit meets the elastic net's conditions, with sampling weights and an offset", {
  score <- score_penalized(0.5, lambda = 0.05)
  fit <- psweight(z ~ x1 + x2 + group + offset(x3 / 2), data, score = score, sampling_weights = "s")
  x <- model.matrix(~ x1 + x2 + group, data)[, -1]
  spread <- sqrt(diag(cov.wt(x, data$s, method = "ML")$cov))
  gradient <- colSums(data$s * (data$z - fitted(fit)) * x) / sum(data$s) / spread
  kept <- ps_model(fit)[-1, ]
  scaled <- kept$estimate * spread[kept$term]
  expect_equal(gradient[kept$term], 0.025 * (sign(scaled) + scaled), tolerance = 1e-5)
  expect_lt(max(abs(gradient[setdiff(colnames(x), kept$term)])), 0.025)
  expect_equal(predict(fit, data), fitted(fit))
})

test_that("cross-validation is glmnet's, and a design keeps its penalty", {
  withr::local_seed(1)
  data$fold <- data$site %% 3 + 1
  design <- psweight(z ~ x1 + x2 + x3 + exposure, data, score = score_penalized(folds = 3), cluster = "fold")
  x <- as.matrix(data[c("x1", "x2", "x3", "exposure")])
  theirs <- glmnet::cv.glmnet(x, data$z, family = "binomial", foldid = data$fold)
  expect_equal(fitted(design), c(predict(theirs, x, s = "lambda.min", type = "response")), tolerance = 1e-3)

  design <- update(design, cluster = NULL)
  seed <- .Random.seed
  fit <- ps_estimate(design, "y")
  expect_identical(weights(fit), weights(design))
  expect_equal(sum(ps_influence(fit)^2), c(vcov(fit)))
  expect_identical(.Random.seed, seed)
})

test_that("a survival curve's variance counts the penalty as an effect's does", {
  score <- score_penalized(0, lambda = 0.3)
  fit <- psweight(z ~ x1 + x2, data, Surv(y, event) ~ 1, score = score, effect = effect_survival(6))
  expect_equal(ps_survival(fit, times = 6)$std.error, ps_means(fit)$std.error)
})

test_that("there may be more columns than rows, or one, or none", {
  wide <- withr::with_seed(1, Matrix::rsparsematrix(400, 600, 0.03, rand.x = NULL))
  expect_refused(psweight(z ~ x1 + wide, data), "too_few_rows")
  for (alpha in 0:1) {
    fit <- psweight(z ~ x1 + wide, data, "y", score = score_penalized(alpha, lambda = 0.04))
    dense <- as.matrix(wide)
    expect_equal(tidy(fit), tidy(update(fit, . ~ x1 + dense)), tolerance = 1e-5)
  }
  score <- score_penalized(lambda = 1e-9)
  for (model in c(z ~ x1, z ~ factor(x3), z ~ 1)) {
    expect_equal(tidy(psweight(model, data, "y", score = score)), tidy(psweight(model, data, "y")), tolerance = 1e-5)
  }
})

test_that("bad arguments and hopeless folds are refused", {
  expect_refused(score_penalized(2), "argument", "0 to 1")
  expect_refused(score_penalized(lambda = c(1, 2)), "argument", "positive")
  expect_refused(score_penalized(folds = 2), "argument", "at least 3")
  expect_refused(psweight(z ~ x1 + x2, data, score = score_penalized(), cluster = "x3"), "penalized", "three folds")
  many <- Matrix::sparseMatrix(1, 1, x = 1, dims = c(400, 20001))
  expect_refused(psweight(z ~ many, data, score = score_penalized()), "limit", "20,000")
})
