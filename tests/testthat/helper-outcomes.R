# Influence values against numerical derivatives of a plain R estimate in the rows' case weights.
# `estimate` is a function of those weights that returns the values of coef(fit).
expect_case_derivatives <- function(fit, estimate, n = 400) {
  expect_equal(unname(coef(fit)), unname(estimate(rep(1, n))), tolerance = 1e-7)
  influence <- ps_influence(fit)
  for (direction in list(sin(seq_len(n)), cos(seq_len(n)^2))) {
    slope <- (estimate(1 + 1e-4 * direction) - estimate(1 - 1e-4 * direction)) / 2e-4
    expect_equal(c(direction %*% influence), unname(slope), tolerance = 1e-5)
  }
}

case_chances <- function(formula, data, s) {
  x <- model.matrix(formula, data)
  y <- data[[as.character(formula[[2]])]]
  c(plogis(x %*% glm.fit(x, y, s, family = quasibinomial(), control = list(epsilon = 1e-13))$coefficients))
}

# Treated less untreated, of a function of the rows' weights that are zero outside the arm.
arm_difference <- function(z, w, value) value(w * z) - value(w * (1 - z))

own_chance <- function(z, e) ifelse(z == 1, e, 1 - e)

linear_learner <- function(x, y, new_x, weights) {
  c(cbind(1, as.matrix(new_x)) %*% lm.wfit(cbind(1, as.matrix(x)), y, weights)$coefficients)
}

logit_learner <- function(x, treatment, new_x, weights) {
  model <- glm.fit(cbind(1, as.matrix(x)), as.integer(treatment) - 1, weights, family = quasibinomial())
  c(plogis(cbind(1, as.matrix(new_x)) %*% model$coefficients))
}
