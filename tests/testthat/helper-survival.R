# stack_data() with a right-censored `time` and its `status`. `day` is that time rounded, so that many are tied.
survival_data <- function(n = 400, seed = 1) {
  data <- stack_data(n, seed)
  withr::local_seed(seed + 1000)
  event <- rexp(n, 0.2 * exp(0.4 * (data$y - 5) - 0.6 * data$z))
  censoring <- runif(n, 1, 12)
  time <- pmin(event, censoring)
  cbind(data, time = time, status = as.integer(event <= censoring), day = ceiling(time))
}

survival_fit <- function(data = survival_data(), ..., formula = z ~ x1 + x2 + x3, outcome = Surv(time, status) ~ 1) {
  psweight(formula, data, outcome = outcome, ...)
}

rotterdam_fit <- function(...) {
  psweight(hormon ~ age + meno + size + grade + nodes + pgr + er + chemo, survival::rotterdam,
    outcome = Surv(dtime, death) ~ 1, ...
  )
}

# Six rows whose ipw weights are 2, 4, 2 in the arm 1, and 2, 2, 4 in the arm 0.
survival_by_hand <- function(..., time = c(1, 2, 4, 1, 3, 5), status = c(1, 1, 0, 0, 1, 1)) {
  data <- data.frame(z = c(1, 1, 1, 0, 0, 0), e = c(0.5, 0.25, 0.5, 0.5, 0.5, 0.75), time = time, status = status)
  psweight(z ~ 1, data, outcome = Surv(time, status) ~ 1, score = score_given("e"), weight = "ipw", ...)
}

# The log hazard ratios, and the differences in survival and in restricted means at `at`, by the survival package.
survival_reference <- function(time, status, arm, w, at, ties = "breslow") {
  y <- survival::Surv(time, status)
  arm <- factor(arm)
  control <- survival::coxph.control(eps = 1e-11, toler.chol = 1e-13)
  x <- model.matrix(~arm)[, -1, drop = FALSE]
  cox <- survival::coxph.fit(x, y, NULL, NULL, NULL, control, w, ties, NULL, resid = FALSE)
  by_arm <- vapply(levels(arm), function(level) {
    own <- arm == level
    curve <- survival::survfitKM(factor(arm[own]), y[own], w[own], se.fit = FALSE, robust = FALSE)
    levels <- c(1, curve$surv[curve$time <= at])
    c(levels[length(levels)], sum(levels * diff(c(0, curve$time[curve$time <= at], at))))
  }, numeric(2))
  unname(c(cox$coefficients, t(by_arm[, -1] - by_arm[, 1])))
}

# Influence values are derivatives in the log of each row's case weight. `estimate` is a function of the case weights.
numerical_influence <- function(estimate, s) t(stack_jacobian(function(x) estimate(s * exp(x)), 0 * s, 1e-4))

# A curve's figures must be those that effect_survival() gets by forming each row's influence value.
expect_curves_match_effects <- function(fit, times = c(0.5, 2, 4), tolerance = 1e-8) {
  curves <- ps_survival(fit, times = times, scale = "plain")
  means <- ps_means(update(fit, effect = effect_survival(times)))
  key <- function(table) paste(table$weight, table$subgroup, table$arm, table$time)
  testthat::expect_setequal(key(curves), key(means))
  means <- means[match(key(curves), key(means)), ]
  for (column in c("estimate", "std.error", "df")) {
    testthat::expect_equal(curves[[column]], means[[column]], tolerance = tolerance)
  }
}
