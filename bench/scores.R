# The balancing and Firth scores, each with its standard error, beside WeightIt, and a penalised analysis beside
# cv.glmnet() alone. Run it through bench/run.R. An argument below 1 shrinks the data, to try the script.

library(equipoise)
source("bench/common.R")
options(equipoise.threads = 2, cli.progress_show_after = Inf)
share <- as.numeric(c(commandArgs(trailingOnly = TRUE), 1)[[1]])

data <- base_case(160000 * share)
formula <- base_formula(data)

#' @param score A string.
#' @param ... WeightIt's arguments for the same method.
against_weightit <- function(score, ...) {
  ours <- function() tidy(psweight(formula, data, "y", "ipw", score = score))
  theirs <- function() {
    weighting <- WeightIt::weightit(formula, data, estimand = "ATE", ...)
    WeightIt::lm_weightit(y ~ z, data, weightit = weighting, vcov = "asympt")
  }
  model <- NULL
  seconds <- median_seconds(function() model <<- theirs(), 1)
  same <- all.equal(
    unlist(ours()[c("estimate", "std.error")], use.names = FALSE), c(coef(model)[["z"]], sqrt(vcov(model)[["z", "z"]])),
    tolerance = 1e-3
  )
  if (!isTRUE(same)) stop(score, " disagrees: ", same, call. = FALSE)
  report_ratio(score, "WeightIt", median_seconds(ours), seconds, 20)
}

#' @param alpha A number.
against_glmnet <- function(alpha) {
  set.seed(2020)
  n <- 20000 * share
  codes <- Matrix::rsparsematrix(n, 2000 * share, 0.01 / sqrt(share), rand.x = NULL) * 1
  claims <- data.frame(age = stats::rnorm(n))
  risk <- claims$age / 2 + as.vector(codes[, 1:40] %*% rep_len(c(1, -0.6), 40))
  claims$z <- stats::rbinom(n, 1, stats::plogis(risk - 1))
  claims$y <- claims$z + risk + stats::rnorm(n)
  x <- cbind(claims$age, codes)
  ours <- function() psweight(z ~ age + codes, claims, "y", score = score_penalized(alpha))
  theirs <- function() glmnet::cv.glmnet(x, claims$z, family = "binomial", alpha = alpha)
  work <- sprintf("alpha = %g, %d rows and %d codes", alpha, n, ncol(codes))
  report_ratio(work, "cv.glmnet()", median_seconds(ours, 3), median_seconds(theirs, 3), round(1 / 1.2, 3))
}

invisible(lapply(c("WeightIt", "glmnet"), loadNamespace))
met <- c(
  against_weightit("cbps", method = "cbps"), against_weightit("ipt", method = "ipt"),
  against_weightit("entropy_balancing", method = "ebal"), against_weightit("firth", method = "glm", link = "br.logit"),
  against_glmnet(1), against_glmnet(0)
)
quit(status = as.integer(!all(met)))
