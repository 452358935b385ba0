# Replicates of the simulation study, against a plain R loop over glm() and a loop over PSweight.
# Each gets all seven estimates of a data set, with their standard errors. The targets apply to the published study,
# of which the loops do one replicate in each scenario. They are handed their data, and our time includes making it.
# Then the same for augmented analyses, against PSweight alone.

library(equipoise)
source("bench/common.R")
options(cli.progress_show_after = Inf)

scenario <- study_design("omission", "medium", 2000, "heterogeneous", "moderate", "correct")
thresholds <- c(0.05, 0.1, 0.15)

# Fair: one fit serves four weights, each refit starts from it, and the sandwich is vectorised.
with_glm <- function(data) {
  score_formula <- attr(data, "formula")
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
  score_formula <- attr(data, "formula")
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

stopifnot(max(abs(with_glm(first_data) - rbind(first$estimate, first$std.error))) < 1e-4)
# PSweight has no switch for the paper's variance, so only its estimates are compared.
stopifnot(max(abs(with_psweight(first_data)[1L, ] - first$estimate)) < 1e-4)

#' @param work A string.
#' @param scenarios A data frame.
#' @param rounds A whole number: the replicates of each scenario that the loops do.
#' @param targets Two numbers.
compare <- function(work, scenarios, rounds, targets = c(NA, NA)) {
  sets <- lapply(rep(seq_len(nrow(scenarios)), rounds), function(row) study_data(scenarios[row, ]))
  looping <- function(analyse) median_seconds(function() lapply(sets, analyse), 1) / length(sets)
  # The three take turns, so that a slow spell of the machine falls on all.
  seconds <- apply(replicate(3, c(
    median_seconds(function() study_run(scenarios, 1000), 1) / (1000 * nrow(scenarios)),
    looping(with_glm), looping(with_psweight)
  )), 1, stats::median)
  c(
    report_ratio(work, "a loop over `glm()`", seconds[[1]], seconds[[2]], targets[[1]]),
    report_ratio(work, "a loop over PSweight", seconds[[1]], seconds[[3]], targets[[2]])
  )
}

met <- compare("A replicate of the whole study", study_design(), 1, c(50, 1000))
invisible(compare("A replicate of one scenario alone, N = 2,000", scenario, 20))

outcome_formula <- y ~ x1 + x2 + x3 + x4 + x5 + x6
augmented <- lapply(c(IPW = "ipw", overlap = "overlap", matching = "matching", entropy = "entropy"), study_analysis,
                    outcome = outcome_formula)
augment_with_psweight <- function(data) {
  vapply(names(augmented), function(weight) {
    diff(PSweight::PSweight(
      attr(data, "formula"), yname = "y", data = data, weight = weight,
      augmentation = TRUE, out.formula = outcome_formula
    )$muhat)
  }, 0)
}
set.seed(1)
first <- subset(tidy(study_run(scenario, 2, analyses = augmented), replicates = TRUE), replicate == 1L)
stopifnot(max(abs(augment_with_psweight(first_data) - first$estimate)) < 1e-4)
sets <- replicate(5, study_data(scenario), simplify = FALSE)
seconds <- apply(replicate(3, c(
  median_seconds(function() study_run(scenario, 1000, analyses = augmented), 1) / 1000,
  median_seconds(function() lapply(sets, augment_with_psweight), 1) / length(sets)
)), 1, stats::median)
work <- "A replicate of four augmented analyses, N = 2,000"
met <- c(met, report_ratio(work, "a loop over PSweight", seconds[[1]], seconds[[2]], 100))
if (!all(met)) quit(status = 1L)
