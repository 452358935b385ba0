# Replicates of the simulation study, against a plain R loop over glm() and a loop over PSweight.
# Each loop draws a data set and gets all seven estimates, with their standard errors. Every sample size is shown, and
# the targets apply to their mix in the published study.

library(equipoise)
source("bench/common.R")

scenario <- study_design("omission", "medium", 2000, "heterogeneous", "moderate", "correct")
score_formula <- z ~ x1 + x2 + x3 + x4 + x5 + x6
thresholds <- c(0.05, 0.1, 0.15)

draw_in_r <- function(n) {
  x4 <- rbinom(n, 1, 0.5)
  x3 <- rbinom(n, 1, 0.4 + 0.2 * x4)
  shared <- 0.25 * (1 + x3) / sqrt(2 - x3)
  first <- rnorm(n)
  x1 <- x4 - x3 + 0.5 * x3 * x4 + sqrt(2 - x3) * first
  x2 <- x3 - x4 + x3 * x4 + shared * first + sqrt(2 - x3 - shared^2) * rnorm(n)
  e <- plogis(2 * (-0.5 + 0.3 * x1 + 0.4 * (x2 + x3 + x4) - 0.1 * x1^2 - 0.1 * x2 * x4))
  z <- rbinom(n, 1, e)
  y <- 0.5 + (0.69 + 3.94 * e - 4 * e^2) * z + x1 + 0.6 * x2 + 2.2 * x3 + 1.2 * x4 + 0.1 * x1^2 + x2 * x4 + rnorm(n)
  list2DF(list(z = z, y = y, x1 = x1, x2 = x2, x3 = x3, x4 = x4, x5 = x1^2, x6 = x2 * x4))
}

# Fair: one fit serves four weights, each refit starts from it, and the sandwich is vectorised.
with_glm <- function(data) {
  fit_score <- function(data, start = NULL) {
    model <- glm(score_formula, binomial, data, start = start, x = TRUE)
    e <- model$fitted.values
    bread <- solve(crossprod(model$x * sqrt(e * (1 - e))))
    list(e = e, x = model$x, z = data$z, y = data$y, bread = bread, coefficients = model$coefficients)
  }
  estimate <- function(fit, h, slope) {
    e <- fit$e
    treated <- fit$z * h / e
    untreated <- (1 - fit$z) * h / (1 - e)
    means <- c(sum(treated * fit$y) / sum(treated), sum(untreated * fit$y) / sum(untreated))
    residual <- fit$y - means[2L - fit$z]
    by_score <- residual * (fit$z * (1 - e) * slope - (1 - e) * treated - (1 - fit$z) * e * slope - e * untreated)
    influence <- (treated - untreated) * residual + (fit$z - e) * fit$x %*% (fit$bread %*% crossprod(fit$x, by_score))
    c(means[[1L]] - means[[2L]], sqrt(sum(influence^2)) / sum(h))
  }
  fit <- fit_score(data)
  e <- fit$e
  ipw <- function(fit) estimate(fit, rep(1, length(fit$e)), 0)
  trimmed <- function(alpha) ipw(fit_score(data[e >= alpha & e <= 1 - alpha, ], fit$coefficients))
  cbind(
    ipw(fit), vapply(thresholds, trimmed, numeric(2L)), estimate(fit, e * (1 - e), 1 - 2 * e),
    estimate(fit, pmin(e, 1 - e), sign(0.5 - e)), estimate(fit, -e * log(e) - (1 - e) * log(1 - e), log((1 - e) / e))
  )
}

with_psweight <- function(data) {
  one <- function(weight, delta) {
    fit <- PSweight::PSweight(score_formula, yname = "y", data = data, weight = weight, delta = delta)
    c(diff(fit$muhat), sqrt(sum(fit$covmu * c(1, -1, -1, 1))))
  }
  mapply(one, c(rep("IPW", 4L), "overlap", "matching", "entropy"), c(0, thresholds, 0, 0, 0))
}

set.seed(1)
first_data <- study_data(scenario)
set.seed(1)
first <- subset(tidy(study_run(scenario, 2), replicates = TRUE), replicate == 1L)

sizes <- table(study_design()$n)
per_replicate <- function(run, replicates) {
  vapply(as.integer(names(sizes)), function(n) median_seconds(function() run(n, replicates), 3) / replicates, 0)
}
looping <- function(analyse) function(n, replicates) for (i in seq_len(replicates)) analyse(draw_in_r(n))
ours <- per_replicate(function(n, replicates) study_run(replace(scenario, "n", n), replicates), 1000)

#' @param peer A string.
#' @param theirs A numeric vector: its seconds for a replicate of each size.
#' @param target A number.
compare <- function(peer, theirs, target) {
  for (i in seq_along(sizes)) report_ratio(paste("A replicate, N =", names(sizes)[[i]]), peer, ours[[i]], theirs[[i]])
  mix <- function(seconds) stats::weighted.mean(seconds, sizes)
  report_ratio("A replicate, the study's mix of N", peer, mix(ours), mix(theirs), target)
}

stopifnot(max(abs(with_glm(first_data) - rbind(first$estimate, first$std.error))) < 1e-4)
met <- compare("a loop over `glm()`", per_replicate(looping(with_glm), 50), 50)

# It has no switch for the paper's variance, so only the estimates are compared.
stopifnot(max(abs(with_psweight(first_data)[1L, ] - first$estimate)) < 1e-4)
met <- compare("a loop over PSweight", per_replicate(looping(with_psweight), 5), 1000) && met

cat(sprintf("\nThe whole study: %.0f s.\n", median_seconds(study_run, 1)))
if (!met) quit(status = 1L)
