# Weighted regressions with their standard errors, against WeightIt's M-estimation. Both times include the weights.
#
#   Rscript bench/regress.R [ROWS]
library(equipoise)
source("bench/common.R")

rows <- as.numeric(c(commandArgs(TRUE), 160000)[[1]])
data <- base_case(rows)
formula <- base_formula(data)
covariates <- all.vars(formula[[3]])
data$event <- as.double(data$y > stats::median(data$y))
data$time <- stats::rexp(rows, exp(0.4 * data$x1 - 0.3 * data$z))
Surv <- survival::Surv # nolint: object_name_linter.

#' Time a model of ours and the peer's, after checking that their coefficients agree
#' @param name A string.
#' @param ours,theirs Functions of no arguments, which give a model with a method of `coef()`, or a number.
compare <- function(name, ours, theirs) {
  seconds <- system.time(peer <- theirs())[["elapsed"]]
  stopifnot(all.equal(unname(coef(ours())), unname(if (is.numeric(peer)) peer else coef(peer)), tolerance = 1e-4))
  label <- paste0(name, ", ", format(rows, big.mark = ",", scientific = FALSE), " people")
  report_ratio(label, paste("WeightIt", utils::packageVersion("WeightIt")), median_seconds(ours), seconds, 20)
}

our_design <- function() psweight(formula, data, weight = "ipw")
their_design <- function() WeightIt::weightit(formula, data)
outcome <- stats::reformulate(covariates, "y")

met <- c(
  compare(
    "Linear model with a modifier", function() ps_regress(our_design(), y ~ z * x1),
    function() WeightIt::lm_weightit(y ~ z * x1, data, their_design())
  ),
  compare(
    "Logistic model with a modifier", function() ps_regress(our_design(), event ~ z * x1, binomial),
    function() WeightIt::glm_weightit(event ~ z * x1, data, binomial, their_design())
  ),
  compare(
    "Cox model with a modifier", function() ps_regress(our_design(), Surv(time, event) ~ z * x1),
    function() WeightIt::coxph_weightit(Surv(time, event) ~ z * x1, data, their_design())
  ),
  # With centred covariates, the peer's coefficient of the treatment is the adjusted effect.
  compare(
    "Weighted regression adjustment", function() psweight(formula, data, outcome, "ipw", adjust = "regression"),
    function() {
      centred <- replace(data, covariates, lapply(data[covariates], function(x) x - mean(x)))
      coef(WeightIt::lm_weightit(stats::update(outcome, . ~ z * (.)), centred, their_design()))[["z"]]
    }
  )
)
if (!all(met)) quit(status = 1)
