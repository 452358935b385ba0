# A time to an event on a million rows, against one weighted Cox model with robust errors.
# Use a recent survival package: in 3.5.3 the time of those errors grows with the square of the rows, and in 3.8 not.
#
#   Rscript bench/survival.R [ROWS]
library(equipoise)
source("bench/common.R")

rows <- as.numeric(c(commandArgs(TRUE), 1e6)[[1]])
data <- base_case(rows)
formula <- base_formula(data)
event <- stats::rexp(rows, 0.2 * exp(0.4 * data$x1 - 0.3 * data$z))
censoring <- stats::runif(rows, 0, 10)
data$time <- pmin(event, censoring)
data$status <- as.integer(event <= censoring)

analyse <- function(...) psweight(formula, data, outcome = Surv(time, status) ~ 1, ...)
fit <- analyse()
data$w <- weights(fit)

# The peer is handed the weights, so its time leaves out the score's fit, and ours includes it.
invisible(loadNamespace("survival"))
theirs <- system.time(
  cox <- survival::coxph(survival::Surv(time, status) ~ z, data, weights = w, ties = "breslow", robust = TRUE)
)[["elapsed"]]
known <- tidy(analyse(variance = "fixed"))
stopifnot(abs(known$estimate - coef(cox)) < 1e-5, abs(known$std.error / sqrt(c(vcov(cox))) - 1) < 1e-5)

effects <- list("hazard_ratio", effect_survival(5), effect_rmst(5))
work <- list(
  "Hazard ratio" = analyse,
  "Hazard ratio, survival and RMST" = function() analyse(effect = effects),
  "Hazard ratio, and curves with bands" = function() ps_survival(analyse())
)
peer <- paste("weighted robust coxph(), survival", utils::packageVersion("survival"))
met <- vapply(names(work), function(name) {
  label <- paste0(name, ", ", format(rows, big.mark = ",", scientific = FALSE), " rows")
  report_ratio(label, peer, median_seconds(work[[name]], 3), theirs, 1)
}, TRUE)
if (!all(met)) quit(status = 1)
