# The coverage of 95% intervals in small studies and with few clusters, and the size of the test of heterogeneity.
#
#   bash .ci/validate current validation/small-sample.R [REPLICATES]
#
# It fails if a scenario covers less well than it did when the method was chosen, or the test is too lenient.

library(equipoise)
source("validation/hard-scenarios.R")
options(equipoise.threads = 1, equipoise.warn_checks = FALSE)
replicates <- as.integer(c(commandArgs(trailingOnly = TRUE), 2000)[[1]])

# What an independent implementation covered, in per cent.
expected <- c(
  small_ato = 94.2, tiny_ipw = 94.4, wide_ipw = 95.2, poor_att = 94, poor_trim = 96, aug_ato = 96, aug_ipw = 94.7,
  cl10_site = 94.5, cl30_site = 96.1, cl8_row = 94.7, poor_ipw = 87.4, rare_rd = 98.2, easy = 95.5
)

row <- function(...) cat("|", paste(c(...), collapse = " | "), "|\n")
percent <- function(x) sprintf("%.1f", 100 * x)
attempt <- function(code) tryCatch(suppressMessages(suppressWarnings(code)), equipoise_error = function(error) NULL)

# `analyse` is a function of the replicate and the variance. Both variances are judged where both give an interval.
compare_variances <- function(name, analyse, truth, count = replicates) {
  limits <- function(variance) {
    vapply(seq_len(count), function(r) attempt(confint(analyse(r, variance))[1, ]) %||% c(NA, NA), c(0, 0))
  }
  both <- lapply(c("sandwich", "small_sample"), limits)
  usable <- !is.na(colSums(both[[1]] + both[[2]]))
  covered <- vapply(both, function(x) mean(x[1, usable] <= truth & truth <= x[2, usable]), 0)
  width <- median((apply(both[[2]], 2, diff) / apply(both[[1]], 2, diff))[usable])
  row(name, sum(usable), percent(covered), sprintf("%.2f", width))
  100 * covered[[2]]
}
`%||%` <- function(x, otherwise) if (is.null(x)) otherwise else x

row("Scenario", "Replicates", "Sandwich", "Small-sample", "Width")
found <- vapply(names(expected), function(name) {
  design <- hard_scenarios[[name]]
  analyse <- function(r, variance) analyse_scenario(design, draw_scenario(design, r), variance = variance)
  compare_variances(name, analyse, scenario_truth(design), if (name == "easy") replicates / 2 else replicates)
}, 0)

# The effect is the same for everyone, so each weight has the same truth.
score <- z ~ x1 + x2 + x3 + x4 + x5
base <- new_scenario(120, 0.25, 5, 0.8, "overlap")
binary <- new_scenario(200, 0.3, 5, 0.8, "overlap", augmented = TRUE, risk = 0.4)
further <- list(
  three_arms = list(truth = 1, analyse = function(r, variance) {
    data <- draw_scenario(base, r)
    data$z <- data$z + 2 * (data$z == 0 & runif(120) < plogis(data$x1 / 2))
    psweight(score, data, "y", variance = variance)
  }),
  sampling_weights = list(truth = 1, analyse = function(r, variance) {
    data <- transform(draw_scenario(base, r), s = rlnorm(120, 0, 0.7))
    psweight(score, data, "y", sampling_weights = "s", variance = variance)
  }),
  binomial_model = list(truth = scenario_truth(binary), analyse = function(r, variance) {
    analyse_scenario(binary, draw_scenario(binary, r), variance = variance)
  })
)
for (effect in list("hazard_ratio", effect_rmst(1.5), effect_survival(1.5))) {
  further[[if (is.character(effect)) effect else effect$name]] <- local({
    own <- effect
    list(truth = 0, analyse = function(r, variance) {
      data <- transform(draw_scenario(base, r), life = rexp(120, exp(0.5 * x1 - 0.5)), loss = rexp(120, 0.3))
      psweight(score, data, Surv(pmin(life, loss), life < loss) ~ 1, "ipw", effect = own, variance = variance)
    })
  })
}
for (name in names(further)) compare_variances(name, further[[name]]$analyse, further[[name]]$truth, replicates / 2)

cat("\n")
row("Five subgroups", "Sandwich", "Small-sample")
draw_subgroups <- function(r) {
  do.call(rbind, lapply(1:5, function(g) cbind(draw_scenario(hard_scenarios$subgroup, 5 * r + g), group = g)))
}
rejected <- vapply(seq_len(replicates), function(r) {
  data <- draw_subgroups(r)
  c(vapply(c("sandwich", "small_sample"), function(variance) {
    test <- attempt(ps_joint_test(psweight(score, data, "y", c("overlap", "ipw"), by = "group", variance = variance)))
    (test$p.value %||% c(NA, NA)) < 0.05
  }, c(NA, NA)))
}, logical(4))
size <- matrix(rowMeans(rejected, na.rm = TRUE), 2)
row("overlap", percent(size[1, ]))
row("ipw", percent(size[2, ]))

stopifnot(abs(found - expected) <= 1.5 | abs(found - 95) < abs(expected - 95), size[, 2] <= 0.07)
