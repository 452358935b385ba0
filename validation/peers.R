# Runs the calls that vignette("switching") sets side by side, and checks that the numbers agree where it says they do
# and differ where it says they differ. Needs PSweight, WeightIt and causaldata.

library(equipoise)
library(survival)
options(width = 120)

#' @param fit A result of `psweight()`, or any model.
#' @return A matrix of estimates and standard errors.
ours <- function(fit) cbind(coef(fit), sqrt(diag(vcov(fit))))

#' @param ... Arguments of `PSweight()`.
#' @param type A string: PSweight's kind of contrast.
from_psweight <- function(..., type = "DIF") {
  summary(PSweight::PSweight(...), type = type)$estimates[, 1:2, drop = FALSE]
}

#' @param model A model from WeightIt.
#' @param terms An index of its coefficients.
from_weightit <- function(model, terms = -1) ours(model)[terms, , drop = FALSE]

#' @param analysis A string.
#' @param equipoise,peer Matrices of estimates and standard errors.
#' @param agree Flags: whether the estimates should agree to four digits, and whether the standard errors should.
compare <- function(analysis, equipoise, peer, agree = TRUE) {
  gap <- apply(abs(equipoise / peer - 1), 2, max)
  data.frame(
    analysis, estimate = equipoise[1, 1], peer_estimate = peer[1, 1], se = equipoise[1, 2], peer_se = peer[1, 2],
    as_documented = all((gap < 1e-4) == agree), row.names = NULL
  )
}

births <- transform(MASS::birthwt, race = factor(race))
formula <- smoke ~ age + lwt + race + ptl + ht + ui
three <- race ~ age + lwt + ui

# PSweight's sandwich loses digits unless all columns are of about the same size.
scaled <- transform(births, age = age / 10, lwt = lwt / 100, bwt = bwt / 1000)

psweight_rows <- function() {
  own <- function(outcome = "bwt", ..., data = scaled) ours(psweight(formula, data, outcome, ...))
  peer <- function(weight, yname = "bwt", ..., data = scaled) {
    from_psweight(formula, yname = yname, data = data, weight = weight, ...)
  }
  model <- bwt ~ age + lwt + ftv
  augmented <- function(weight) peer(weight, augmentation = TRUE, out.formula = model)
  earnings <- as.data.frame(causaldata::nsw_mixtape)
  earnings$school <- cut(earnings$educ, c(0, 9, 11, 20), c("a", "b", "c"))
  schooling <- school ~ age + black + re74 + re75
  units <- c(age = 10, re74 = 1e4, re75 = 1e4, re78 = 1e4)
  arms <- function(data, what, agree) {
    compare(
      paste("PSweight: three arms,", what), ours(psweight(schooling, data, "re78")),
      from_psweight(schooling, yname = "re78", data = data, weight = "overlap"), agree
    )
  }
  rbind(
    do.call(rbind, lapply(c("IPW", "treated", "overlap", "entropy", "matching"), function(weight) {
      compare(paste("PSweight:", weight), own(weight = weight), peer(weight))
    })),
    compare("PSweight: IPW, in grams", own(weight = "ipw", data = births), peer("IPW", data = births), c(TRUE, FALSE)),
    compare("PSweight: trimmed", own(weight = tilt_trim(0.1)), peer("IPW", delta = 0.1)),
    compare("PSweight: risk ratio", own("low", effect = "ratio"), peer("overlap", "low", type = "RR")),
    compare("PSweight: augmented overlap", own(model), augmented("overlap")),
    compare("PSweight: augmented ATT", own(model, weight = "treated"), augmented("treated"), c(FALSE, FALSE)),
    arms(earnings, "in dollars", c(TRUE, FALSE)),
    arms(replace(earnings, names(units), Map(`/`, earnings[names(units)], units)), "scaled", TRUE)
  )
}

weightit_rows <- function() {
  births$ward <- rep_len(1:21, nrow(births))
  births$s <- 1 + births$ftv
  peer <- function(..., cluster = NULL) {
    weighting <- WeightIt::weightit(formula, births, ...)
    from_weightit(WeightIt::lm_weightit(bwt ~ smoke, births, weightit = weighting, cluster = cluster))
  }
  own <- function(...) ours(psweight(formula, births, "bwt", ...))
  arms <- WeightIt::lm_weightit(bwt ~ race, births, weightit = WeightIt::weightit(three, births, estimand = "ATO"))
  hormones <- hormon ~ age + meno + size + grade + nodes + pgr + er + chemo
  weighting <- WeightIt::weightit(hormones, survival::rotterdam, estimand = "ATO")
  cox <- WeightIt::coxph_weightit(Surv(dtime, death) ~ hormon, survival::rotterdam, weightit = weighting)
  # The two packages define quantiles differently, except where one falls on a row: here the 180th of 189.
  at <- 179 / 188
  truncated <- WeightIt::trim(WeightIt::weightit(formula, births), at = at)
  rbind(
    do.call(rbind, lapply(c("ATE", "ATT", "ATC", "ATO", "ATM"), function(estimand) {
      compare(paste("WeightIt:", estimand), own(weight = estimand), peer(estimand = estimand))
    })),
    compare("WeightIt: probit", own(weight = "ATE", score = "probit"), peer(link = "probit")),
    compare("WeightIt: clusters", own(weight = "ATE", cluster = "ward"), peer(cluster = births$ward)),
    compare("WeightIt: sampling weights", own(weight = "ATE", sampling_weights = "s"), peer(s.weights = "s")),
    compare("WeightIt: three arms", ours(psweight(three, births, "bwt"))[1:2, ], from_weightit(arms)),
    compare(
      "WeightIt: trim()", own(weight = tilt_truncate(at), variance = "fixed"),
      from_weightit(WeightIt::lm_weightit(bwt ~ smoke, births, weightit = truncated))
    ),
    compare(
      "WeightIt: hazard ratio", ours(psweight(hormones, survival::rotterdam, Surv(dtime, death) ~ 1)),
      from_weightit(cox, 1), c(TRUE, FALSE)
    )
  )
}

for (peer in c("PSweight", "WeightIt")) cat(peer, format(utils::packageVersion(peer)), "\n")
results <- rbind(psweight_rows(), suppressMessages(weightit_rows()))
print(format(results, digits = 6, scientific = FALSE), right = FALSE)
quit(status = as.integer(!all(results$as_documented)))
