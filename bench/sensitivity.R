# ps_sensitivity() against glm(): twenty values of lambda against one fit, and Zhao's bootstrap against a loop in R.
#
#   Rscript bench/sensitivity.R [ROWS]
library(equipoise)
source("bench/common.R")

data <- base_case(as.integer(c(commandArgs(TRUE), 160000)[[1]]))
formula <- base_formula(data)
fit <- psweight(formula, data, "y", "ipw")

# The greatest mean of an arm, by trying every split of its sorted outcomes
greatest_mean <- function(y, odds, lambda) {
  falling <- order(y, decreasing = TRUE)
  sums <- function(x) sum(x * (1 + odds / lambda)) + c(0, cumsum((x * odds)[falling])) * (lambda - 1 / lambda)
  max(sums(y) / sums(1))
}

zhao_in_r <- function(data, lambda) {
  odds <- exp(glm(formula, binomial, data)$linear.predictors)
  treated <- data$z == 1
  upper <- function(y) {
    greatest_mean(y[treated], 1 / odds[treated], lambda) + greatest_mean(-y[!treated], odds[!treated], lambda)
  }
  c(-upper(-data$y), upper(data$y))
}

ours <- ps_sensitivity(fit, 2, "zhao", replicates = 2)
stopifnot(isTRUE(all.equal(c(ours$lower, ours$upper), zhao_in_r(data, 2), tolerance = 1e-6)))

# Our time includes the search for both tipping points.
replicates <- 100
met <- c(
  report_ratio(
    "Bounds and intervals at 20 values of lambda", "one glm()",
    median_seconds(function() ps_sensitivity(fit, seq(1.1, 3, by = 0.1))),
    median_seconds(function() glm(formula, binomial, data)), 1
  ),
  report_ratio(
    paste("Zhao's bootstrap of", replicates), "a loop over glm()",
    median_seconds(function() ps_sensitivity(fit, 2, "zhao", replicates = replicates), 3),
    replicates * median_seconds(function() zhao_in_r(data[sample.int(nrow(data), replace = TRUE), ], 2)), 20
  )
)
if (!all(met)) quit(status = 1)
