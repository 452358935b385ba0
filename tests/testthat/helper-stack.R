# An independent reference for every analytic variance: the stacked estimating equations, written out in plain R and
# differentiated numerically. It shares no code with the package. Start at stack_analysis().

# The derivative of a vector function, by central differences.
stack_jacobian <- function(f, theta, step = 1e-5) {
  columns <- lapply(seq_along(theta), function(j) {
    change <- replace(0 * theta, j, step)
    (f(theta + change) - f(theta - change)) / (2 * step)
  })
  do.call(cbind, columns)
}

# `equations` gives a matrix with a row for each row of the data, whose column sums are zero at `theta`.
stack_bread <- function(equations, theta) -stack_jacobian(function(x) colSums(equations(x)), theta)

stack_newton <- function(equations, theta) {
  for (iteration in 1:50) {
    step <- solve(stack_bread(equations, theta), colSums(equations(theta)))
    theta <- theta + step
    if (max(abs(step)) < 1e-11) {
      return(theta)
    }
  }
  stop("The reference did not converge.")
}

# A model's columns and offset. Columns are scaled, so that one step suits every coefficient.
stack_design <- function(formula, data) {
  frame <- model.frame(formula, data)
  x <- model.matrix(formula, frame)
  offset <- model.offset(frame)
  list(
    x = sweep(x, 2, sqrt(colMeans(x^2)), "/"), offset = if (is.null(offset)) 0 else offset,
    response = model.response(frame)
  )
}

# The scores, with a column for each arm, and the equations of their model. `s` multiplies each row's terms.
stack_score_model <- function(design, arm, link, s) {
  x <- design$x
  predictor <- function(beta) x %*% matrix(beta, ncol(x)) + design$offset
  scores <- function(beta) {
    eta <- predictor(beta)
    unname(if (link == "probit") cbind(pnorm(-eta), pnorm(eta)) else cbind(1, exp(eta)) / (1 + rowSums(exp(eta))))
  }
  equations <- function(beta) {
    e <- scores(beta)
    factor <- if (link == "probit") c(dnorm(predictor(beta))) / (e[, 1] * e[, 2]) else 1
    do.call(cbind, lapply(2:max(arm), function(k) s * factor * ((arm == k) - e[, k]) * x))
  }
  list(scores = scores, equations = equations, beta = stack_newton(equations, numeric(ncol(x) * (max(arm) - 1))))
}

# Scores that are taken as known.
stack_known_scores <- function(scores) {
  list(scores = function(beta) scores, equations = function(beta) NULL, beta = numeric())
}

# Each arm's GLM: its predictions for all rows, and its equations. With no family the predictions are zero.
stack_outcome_models <- function(design, arm, family, s) {
  x <- design$x
  arms <- seq_len(max(arm))
  if (is.null(family)) {
    return(list(predict = function(gamma) 0 * outer(arm, arms), equations = function(gamma) NULL, gamma = numeric()))
  }
  family <- switch(family, gaussian = gaussian(), binomial = quasibinomial(), poisson = quasipoisson())
  predict <- function(gamma) matrix(family$linkinv(x %*% matrix(gamma, ncol(x)) + design$offset), nrow(x))
  equations <- function(gamma) {
    m <- predict(gamma)
    do.call(cbind, lapply(arms, function(k) s * (arm == k) * (design$response - m[, k]) * x))
  }
  start <- lapply(arms, function(k) {
    offset <- rep_len(design$offset, nrow(x))
    glm.fit(x, design$response, s * (arm == k), offset = offset, family = family)$coefficients
  })
  list(predict = predict, equations = equations, gamma = stack_newton(equations, unname(unlist(start))))
}

# A weight of the reference.
#   h            a function of the scores `e` and of those at the solution, `at`, which fix each row's side of a kink
#   keep         a function of the first scores and the arms: the rows that trimming keeps
#   limits       a function of the ipw weights: the least and the largest that truncation allows
#   focal        the arm whose own rows an outcome model is averaged over
stack_weight <- function(h = function(e, at) rep(1, nrow(e)), keep = NULL, refit = FALSE, limits = NULL, focal = NULL,
                         stabilized = FALSE) {
  list(h = h, keep = keep, refit = refit, limits = limits, focal = focal, stabilized = stabilized)
}

stack_least <- function(e, at) e[cbind(seq_len(nrow(e)), max.col(-at, "first"))]

stack_focal <- function(arm) stack_weight(function(e, at) e[, arm], focal = arm)

stack_trim <- function(alpha, refit = TRUE) {
  stack_weight(keep = function(e, arm) rowSums(e < alpha) == 0, refit = refit)
}

stack_named_weights <- list(
  ipw = stack_weight(),
  stabilized = stack_weight(stabilized = TRUE),
  treated = stack_focal(2),
  control = stack_focal(1),
  overlap = stack_weight(function(e, at) 1 / rowSums(1 / e)),
  matching = stack_weight(stack_least),
  entropy = stack_weight(function(e, at) -rowSums(e * log(e)))
)

# Each row's weight and tilt as a function of the scores, with the rows kept and the rows capped as they are `at`.
stack_weigher <- function(weight, arm, at, kept) {
  own <- cbind(seq_along(arm), arm)
  limits <- if (is.null(weight$limits)) c(0, Inf) else weight$limits(1 / at[own])
  limited <- pmin(pmax(1 / at[own], limits[1]), limits[2])
  is_capped <- limited != 1 / at[own]
  function(e) {
    h <- kept * weight$h(e, at)
    list(h = h, w = ifelse(is_capped, limited, h / e[own]))
  }
}

# The equations of the arms' shares, mean predictions and mean residuals, given everything else.
stack_mean_equations <- function(weighed, m, means, weight, case) {
  arm <- case$arm
  in_arm <- outer(arm, seq_len(max(arm)), "==")
  by_row <- function(values) matrix(values, length(arm), max(arm), byrow = TRUE)
  share <- if (weight$stabilized) by_row(means$share) else 1
  w <- in_arm * weighed$w * share
  target <- if (is.null(weight$focal)) weighed$h else as.numeric(arm == weight$focal)
  divisor <- if (case$normalize) w else weighed$h * share
  case$s * cbind(
    in_arm - by_row(means$share),
    target * (m - by_row(means$predicted)),
    w * (case$outcome$response - m) - divisor * by_row(means$residual)
  )
}

# Each unit's (A - A_g / 2)^-1 psi_g, as a row.
stack_half_steps <- function(equations, theta, bread, units) {
  by_unit <- function(theta) rowsum(equations(theta), units)
  own <- by_unit(theta)
  slopes <- array(stack_jacobian(function(x) c(by_unit(x)), theta), c(dim(own), length(theta)))
  t(vapply(seq_len(nrow(own)), function(g) solve(bread + slopes[g, , ] / 2, own[g, ]), theta))
}

# One weight's arm means, their influence values, and the rows' weights.
stack_arm_means <- function(weight, case) {
  arm <- case$arm
  arms <- max(arm)
  score <- case$fit_score(case$s)
  kept <- if (is.null(weight$keep)) TRUE else weight$keep(score$scores(score$beta), arm)
  fitted_on <- if (weight$refit) case$s * kept else case$s
  if (weight$refit) score <- case$fit_score(fitted_on)
  outcome <- stack_outcome_models(case$outcome, arm, case$family, fitted_on)
  weigh <- stack_weigher(weight, arm, score$scores(score$beta), kept)

  parts <- c("beta", "gamma", "share", "predicted", "residual")
  part <- factor(rep(parts, c(length(score$beta), length(outcome$gamma), arms, arms, arms)), parts)
  equations <- function(theta) {
    p <- split(theta, part)
    means <- stack_mean_equations(weigh(score$scores(p$beta)), outcome$predict(p$gamma), p, weight, case)
    cbind(score$equations(p$beta), outcome$equations(p$gamma), means)
  }
  theta <- c(score$beta, outcome$gamma, tapply(case$s, arm, sum) / sum(case$s), numeric(2 * arms))
  # The equations of the means are linear in them.
  is_mean <- part %in% c("predicted", "residual")
  of_means <- function(means) colSums(equations(replace(theta, is_mean, means)))[is_mean]
  theta[is_mean] <- of_means(0) / (of_means(0) - of_means(1))

  weighed <- weigh(score$scores(score$beta))
  share <- if (weight$stabilized) unname(theta[part == "share"]) else rep(1, arms)
  bread <- stack_bread(equations, theta)
  if (case$variance == "fixed") bread[is_mean, part %in% c("beta", "share")] <- 0
  if (case$variance == "zhou2020") diag(bread)[part == "residual"] <- sum(case$s * weighed$h) * share
  influence <- if (case$variance == "small_sample") {
    stack_half_steps(equations, theta, bread, case$units)
  } else {
    equations(theta) %*% t(solve(bread))
  }
  list(
    means = unname(theta[part == "predicted"] + theta[part == "residual"]),
    influence = unname(influence[, part == "predicted"] + influence[, part == "residual"]),
    weights = unname(case$s * weighed$w * share[arm])
  )
}

stack_covariance <- function(influence, cluster = NULL) {
  if (is.null(cluster)) {
    return(crossprod(influence))
  }
  totals <- rowsum(influence, cluster)
  crossprod(totals) * nrow(totals) / (nrow(totals) - 1)
}

# The reference analysis of complete data. The treatment's first level is the reference.
#   outcome   a formula. `family`, a string, asks for its model in each arm.
#   weights   a vector or list of names of `stack_named_weights` and results of stack_weight()
#   score     "logit", "probit", or a matrix of known scores with a column for each arm
#   s         a vector of sampling weights, and `cluster` one of clusters
# It returns the effects' `estimate`, `influence` and `covariance`, ordered by weight, effect and contrast as in tidy(),
# the arms' `means` and `means_covariance`, and a matrix of the rows' `weights`.
stack_analysis <- function(formula, data, outcome, weights, score = "logit", family = NULL, effect = "difference",
                           normalize = TRUE, variance = "sandwich", s = rep(1, nrow(data)), cluster = NULL) {
  design <- stack_design(formula, data)
  arm <- as.integer(factor(design$response))
  case <- list(
    arm = arm, s = s, outcome = stack_design(outcome, data), family = family, normalize = normalize,
    variance = variance, units = if (is.null(cluster)) seq_along(arm) else cluster, fit_score = function(s) {
      if (is.matrix(score)) stack_known_scores(score) else stack_score_model(design, arm, score, s)
    }
  )
  if (variance == "small_sample") cluster <- NULL # its values are the units' already
  fits <- lapply(unname(weights), function(weight) {
    stack_arm_means(if (is.character(weight)) stack_named_weights[[weight]] else weight, case)
  })
  gather <- function(name) do.call(cbind, lapply(fits, `[[`, name))
  pairs <- utils::combn(max(arm), 2)
  scales <- list(difference = identity, ratio = log, odds_ratio = qlogis)[effect]
  effects <- function(means) {
    by_weight <- apply(matrix(means, max(arm)), 2, function(mu) {
      unlist(lapply(scales, function(scale) scale(mu[pairs[2, ]]) - scale(mu[pairs[1, ]])))
    })
    unname(c(by_weight))
  }
  means <- c(gather("means"))
  influence <- gather("influence") %*% t(stack_jacobian(effects, means, 1e-6))
  list(
    estimate = effects(means), influence = influence, covariance = stack_covariance(influence, cluster),
    means = means, means_covariance = stack_covariance(gather("influence"), cluster), weights = gather("weights")
  )
}

# Every variance must agree to 1e-6 of itself, and every covariance to 1e-6 on the scale of a correlation.
expect_same_covariance <- function(actual, expected, tolerance = 1e-6) {
  testthat::expect_identical(dim(actual), dim(expected))
  testthat::expect_lt(max(abs(actual - expected) / sqrt(outer(diag(expected), diag(expected)))), tolerance)
}

expect_matches_stack <- function(fit, reference) {
  testthat::expect_equal(unname(coef(fit)), reference$estimate, tolerance = 1e-7)
  expect_same_covariance(vcov(fit), reference$covariance)
  means <- ps_means(fit)
  testthat::expect_equal(means$estimate, reference$means, tolerance = 1e-7)
  testthat::expect_lt(max(abs(means$std.error^2 / diag(reference$means_covariance) - 1)), 1e-6)
}

# Seeded data with moderate overlap and an effect that varies: treatments `z` (0/1) and `arm` (a, b, c); outcomes `y`,
# `event` and `count` (over `exposure`); sampling weights `s`; 30 clusters `site` in 5 of `stratum`; and a `group`.
stack_data <- function(n = 400, seed = 1) {
  withr::local_seed(seed)
  site <- sample(rep_len(1:30, n))
  data <- data.frame(
    x1 = rnorm(n), x2 = runif(n, -1, 2), x3 = rbinom(n, 1, 0.4), site = site, stratum = site %% 5,
    group = sample(c("north", "south", "west"), n, TRUE), s = runif(n, 1, 5), exposure = runif(n, 0.5, 2)
  )
  lean <- 1.1 * data$x1 - 0.6 * data$x2 + 0.5 * data$x3
  data$z <- rbinom(n, 1, plogis(lean))
  odds <- cbind(1, exp(0.7 * lean), exp(0.4 * data$x2 - 0.4 * data$x1))
  data$arm <- factor(apply(odds, 1, function(p) sample(c("a", "b", "c"), 1, prob = p)))
  signal <- 0.5 * data$x1 + 0.3 * data$x2^2 + data$z * (0.6 + 0.3 * data$x1) + 0.4 * (data$arm == "b") +
    rnorm(30, sd = 0.3)[site]
  data$y <- 5 + signal + rnorm(n)
  data$event <- rbinom(n, 1, plogis(signal - 1))
  data$count <- rpois(n, data$exposure * exp(0.5 * signal))
  data
}
