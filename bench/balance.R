# ps_balance() against cobalt::bal.tab(), asked for the same means, differences, variance ratios and KS distances.
library(equipoise)
source("bench/common.R")

if (!requireNamespace("cobalt", quietly = TRUE)) {
  message("Skipped: cobalt is not installed.")
  quit()
}

compare <- function(work, data, weight) {
  fit <- psweight(base_formula(data), data, weight = weight)
  covariates <- data[setdiff(names(data), c("z", "y"))]
  weights <- as.data.frame(sapply(weight, function(name) weights(fit, name)))
  peer <- function() {
    cobalt::bal.tab(covariates,
      treat = data$z, weights = weights, method = "weighting", un = TRUE, disp = "means",
      stats = c("mean.diffs", "variance.ratios", "ks.statistics"), s.d.denom = "pooled", binary = "std"
    )
  }
  ours <- ps_balance(fit)
  theirs <- peer()$Balance
  for (figure in list(c("smd", "^Diff"), c("ks", "^KS"), c("variance_ratio", "^V.Ratio"))) {
    expected <- unlist(theirs[grep(figure[[2]], names(theirs))], use.names = FALSE)
    stopifnot(length(expected) == nrow(ours), max(abs(ours[[figure[[1]]]] - expected), na.rm = TRUE) < 1e-8)
  }
  report_ratio(work, "cobalt::bal.tab()", median_seconds(function() ps_balance(fit), 9), median_seconds(peer, 3), 10)
}

met <- c(
  compare("Balance with KS, one weight", base_case(), "overlap"),
  compare("Balance with KS, four weights", base_case(), c("ipw", "overlap", "matching", "entropy")),
  compare("Balance with KS, 15 continuous covariates", base_case(numeric = 15, binary = 0), "overlap")
)
if (!all(met)) quit(status = 1)
