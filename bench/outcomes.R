# Missing outcomes, rates, quantiles, and trimming with another weight, each with its standard error, against WeightIt.
#
#   Rscript bench/outcomes.R [ROWS]
library(equipoise)
source("bench/common.R")

rows <- as.numeric(c(commandArgs(TRUE), 160000)[[1]])
data <- base_case(rows)
formula <- base_formula(data)
data$years <- stats::runif(rows, 0.5, 2)
data$count <- stats::rpois(rows, data$years * exp(0.3 * data$x1 + 0.2 * data$z - 1))
data$lost <- as.double(stats::runif(rows) < stats::plogis(0.5 * data$x2 - 2))
data$gappy <- replace(data$y, data$lost == 1, NA)
invisible(loadNamespace("WeightIt"))

weigh <- function(data, estimand = "ATO") WeightIt::weightit(formula, data, method = "glm", estimand = estimand)
effect <- function(model) c(stats::coef(model)[["z"]], sqrt(stats::vcov(model)["z", "z"]))

# Each has our call, and the peer's estimate and standard error.
work <- list(
  "Rate ratio" = list(
    ours = function() psweight(formula, data, "count", person_time = "years"), peer = "glm_weightit()",
    theirs = function() {
      effect(WeightIt::glm_weightit(count ~ z + offset(log(years)), data, stats::poisson, weigh(data)))
    }
  ),
  "Trimming, then overlap weights" = list(
    ours = function() psweight(formula, data, "y", tilt_trim(0.02, weight = "overlap")),
    peer = "two fits, lm_weightit()",
    theirs = function() {
      kept <- data[abs(weigh(data)$ps - 0.5) <= 0.48, ]
      effect(WeightIt::lm_weightit(y ~ z, kept, weigh(kept)))
    }
  ),
  "Missing outcomes" = list(
    ours = function() psweight(formula, data, "gappy", "ipw", censoring = formula[-2]),
    peer = "weightitMSM(), lm_weightit()",
    theirs = function() {
      models <- list(formula, stats::update(formula, WeightIt::.cens(lost) ~ . + z))
      effect(WeightIt::lm_weightit(gappy ~ z, data, WeightIt::weightitMSM(models, data, method = "glm")))
    }
  ),
  # WeightIt has no quantiles, so its time is that of a difference in means.
  "Difference in medians" = list(
    ours = function() psweight(formula, data, "y", effect = effect_quantile()), peer = "lm_weightit(), for means",
    theirs = function() NA * effect(WeightIt::lm_weightit(y ~ z, data, weigh(data)))
  )
)

met <- vapply(names(work), function(name) {
  job <- work[[name]]
  seconds <- system.time(theirs <- job$theirs())[["elapsed"]]
  ours <- unlist(tidy(job$ours())[c("estimate", "std.error")])
  stopifnot(is.na(theirs) | abs(ours / theirs - 1) < 1e-4)
  label <- paste0(name, ", ", format(rows, big.mark = ",", scientific = FALSE), " rows")
  report_ratio(label, paste("WeightIt:", job$peer), median_seconds(job$ours), seconds, 20)
}, TRUE)
if (!all(met)) quit(status = 1)
