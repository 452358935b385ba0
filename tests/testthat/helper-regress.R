# An outside reference for a weighted regression's covariance: the jackknife in the limit. `estimate` is a function of a
# multiplier for each row, and fits every model again by glm() or coxph().
infinitesimal_covariance <- function(estimate, units, step = 1e-4) {
  slopes <- vapply(unique(units), function(unit) {
    (estimate(1 + step * (units == unit)) - estimate(1 - step * (units == unit))) / (2 * step)
  }, estimate(rep(1, length(units))))
  unname(tcrossprod(matrix(slopes, ncol = length(unique(units)))))
}

exact_glm <- function(formula, data, weights, family = quasibinomial(), start = NULL) {
  frame <- model.frame(formula, data)
  suppressWarnings(glm.fit(
    model.matrix(formula, frame), model.response(frame), weights, start,
    offset = model.offset(frame), family = family, control = list(epsilon = 1e-15, maxit = 100)
  ))
}

regress_data <- function() {
  data <- stack_data(240)
  data$site <- data$site %% 6
  data$time <- round(data$exposure * data$y)
  data$status <- as.integer(data$s < 4)
  data$entry <- floor(4 * (data$s %% 1)) - 1.5
  data
}

# Stabilised weights, whose two models both count.
stabilized_weights <- function(data, multipliers) {
  e <- exact_glm(z ~ x1 + x2, data, multipliers)$fitted.values
  share <- weighted.mean(data$z, multipliers)
  multipliers * ifelse(data$z == 1, share / e, (1 - share) / (1 - e))
}

# `reference` is a function of the multipliers. Clusters have the factor G / (G - 1).
expect_regression <- function(model, reference, units, is_clustered = TRUE) {
  count <- length(unique(units))
  expected <- infinitesimal_covariance(reference, units) * if (is_clustered) count / (count - 1) else 1
  expect_equal(coef(model), reference(rep(1, length(units))), tolerance = 1e-6)
  expect_equal(unname(vcov(model)), expected, tolerance = 1e-3)
}
