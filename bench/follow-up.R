# Competing risks and censoring weights, against the same estimates from the survival package with no variance.
#
#   Rscript bench/follow-up.R [ROWS]
library(equipoise)
source("bench/common.R")
invisible(loadNamespace("survival"))

rows <- as.numeric(c(commandArgs(TRUE), 1e6)[[1]])
label <- function(work, n) paste0(work, ", ", format(n, big.mark = ",", scientific = FALSE), " rows")

#' Ten years of follow-up in days, with two causes and dropout that depends on `x1`
#' @param n A whole number of rows.
cohort <- function(n) {
  data <- base_case(n)
  attr(data, "formula") <- base_formula(data)
  rates <- cbind(0.05 * exp(0.4 * data$x1), 0.06 * exp(0.4 * data$x1 - 0.3 * data$z), 0.04)
  ends <- cbind(matrix(stats::rexp(3 * n, rates), n), 10)
  first <- max.col(-ends, "first")
  data$days <- ceiling(365 * ends[cbind(seq_len(n), first)])
  data$cause <- c(0L, 1L, 2L, 0L)[first]
  data$drop <- first == 1L
  data
}

#' @param data A result of `cohort()`.
overlap_weights <- function(data) abs(data$z - stats::fitted(stats::glm(attr(data, "formula"), stats::binomial, data)))

# Memory comes first, while the process has none freed that the call could reuse unseen. It needs Linux.
data <- cohort(min(rows, 1e5))
weighted <- function(data, ...) {
  psweight(attr(data, "formula"), data, Surv(days, cause > 0) ~ 1, censoring = drop ~ x1 + x2 + b1, ...)
}
invisible(ps_survival(weighted(data, effect = list("hazard_ratio", effect_survival(1825)))))
peak <- as.double(gsub("\\D", "", grep("^VmHWM:", readLines("/proc/self/status"), value = TRUE))) / 1024
cat(label("Censoring weights", nrow(data)), ": the whole process peaked at ", round(peak), " MB, of 1,000\n", sep = "")
met <- peak < 1000

data <- cohort(rows)
theirs <- system.time({
  data$w <- overlap_weights(data)
  curves <- survival::survfit(survival::Surv(days, factor(cause)) ~ z, data, weights = w, se.fit = FALSE)
})[["elapsed"]]
competing <- function() {
  psweight(attr(data, "formula"), data, Surv(days, cause) ~ 1, event = 1, effect = effect_risk(1825))
}
stopifnot(abs(coef(competing()) - diff(summary(curves, times = 1825)$pstate[, 2])) < 1e-6)
peer <- "glm() and survfit()"
met <- report_ratio(label("Risk of one cause", rows), peer, median_seconds(competing, 3), theirs, 10) && met
ours <- median_seconds(function() ps_survival(competing()), 3)
met <- report_ratio(label("The same, and curves with bands", rows), peer, ours, theirs, 10) && met

#' An arm's survival at five years, from rows that are split at each time of dropout
#' @param arm Rows of a `cohort()`, with the weights `w`.
split_survival <- function(arm) {
  model <- survival::coxph(survival::Surv(days, drop) ~ x1 + x2 + b1, arm, ties = "breslow", model = TRUE)
  baseline <- survival::basehaz(model, centered = FALSE)
  rows <- data.frame(
    arm[c("days", "w")], event = arm$cause > 0, hazard = exp(stats::predict(model, reference = "zero"))
  )
  rows <- survival::survSplit(data = rows, cut = unique(arm$days[arm$drop]), end = "days", event = "event")
  rows$w <- rows$w * exp(rows$hazard * stats::stepfun(baseline$time, c(0, baseline$hazard))(rows$tstart))
  curve <- survival::survfit(
    survival::Surv(tstart, days, event) ~ 1, rows, weights = rows$w, se.fit = FALSE, robust = FALSE
  )
  summary(curve, times = 1825)$surv
}

data <- cohort(min(rows, 5000))
theirs <- system.time({
  data$w <- overlap_weights(data)
  difference <- diff(vapply(split(data, data$z), split_survival, 0))
})[["elapsed"]]
censored <- function() weighted(data, effect = effect_survival(1825))
stopifnot(abs(coef(censored()) - difference) < 1e-6)
peer <- "glm(), coxph(), survSplit() and survfit()"
met <- report_ratio(label("Censoring weights", nrow(data)), peer, median_seconds(censored), theirs, 50) && met
if (!met) quit(status = 1)
