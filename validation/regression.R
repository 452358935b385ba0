# ps_regress() and adjust = "regression": outside results, and the coverage of their intervals.
# EQUIPOISE_DATA names a folder with cattaneo2.dta, from Stata's manual.
#
#   Rscript validation/regression.R [REPLICATES]
library(equipoise)
source("validation/regression-common.R")

folder <- Sys.getenv("EQUIPOISE_DATA")
agreed <- if (nzchar(folder)) {
  births <- haven::read_dta(file.path(folder, "cattaneo2.dta"))
  ipwra <- function(outcome = bweight ~ prenatal1 + mmarried + mage + fbaby, ...) {
    tidy(psweight(mbsmoke ~ mmarried + mage + I(mage^2) + fbaby + medu, births, outcome, ..., adjust = "regression"))
  }
  low <- ipwra(lbweight ~ prenatal1 + mmarried + mage + fbaby, weight = "ipw", effect = "ratio")
  c(
    agrees("cattaneo2, probit, ATE", ipwra(weight = "ipw", score = "probit"), "-229.9671", "26.6267"),
    agrees("cattaneo2, probit, ATT", ipwra(weight = "treated", score = "probit"), "-223.5453", "23.7940"),
    agrees("cattaneo2, overlap", ipwra(), "-224.548", "22.6898"),
    agrees("cattaneo2, log risk ratio", low, "0.704877", "0.139177")
  )
} else {
  message("Skipped cattaneo2: set EQUIPOISE_DATA to the folder with the data files.")
}

#' Each outcome depends on `x`, and has a known marginal model
#' @param n A whole number of rows.
draw <- function(n) {
  data <- data.frame(x = rnorm(n), v = rbinom(n, 1, 0.4))
  data$e <- plogis(0.7 * data$x + 0.5 * data$v - 0.5)
  data$z <- rbinom(n, 1, data$e)
  data$effect <- 1 + 0.5 * data$v + 0.5 * data$x
  data$y <- data$z * data$effect + data$x + data$v + rnorm(n)
  data$event <- rbinom(n, 1, 0.5 * plogis(data$x) * exp(0.3 * data$z))
  data$cost <- rgamma(n, 2, exp(-0.3 * data$x - 0.2 * data$z))
  time <- -log(pnorm((data$x + rnorm(n)) / sqrt(2))) * exp(0.4 * data$z)
  end <- runif(n, 0, 3)
  data$time <- pmin(time, end)
  data$status <- as.integer(time < end)
  data
}

set.seed(1)
large <- draw(2e6)
tilts <- list(1 + 0 * large$e, large$e, large$e * (1 - large$e))
truth <- c(
  "Linear, the effect where v = 0" = 1, "Linear, the interaction" = 0.5, "Poisson, log risk ratio" = 0.3,
  "Gamma, log ratio" = 0.2, "Cox, log hazard ratio" = -0.4,
  setNames(vapply(tilts, weighted.mean, 0, x = large$effect), paste("Adjusted,", c("ipw", "treated", "overlap")))
)

covered <- report_coverage(truth, function() {
  data <- draw(2000)
  fit <- psweight(z ~ x + v, data, y ~ x + v, c("ipw", "treated", "overlap"), adjust = "regression")
  rbind(
    figures(ps_regress(fit, y ~ z * v), c(2, 4)), figures(ps_regress(fit, event ~ z, poisson), 2),
    figures(ps_regress(fit, cost ~ z, Gamma("log")), 2), figures(ps_regress(fit, Surv(time, status) ~ z), 1),
    figures(fit, 1:3)
  )
})
if (!all(agreed, covered)) quit(status = 1)
