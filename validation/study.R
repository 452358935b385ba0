# The whole simulation study against the published one, and the asymptotic bias against runs at a very large N.
#
#   Rscript validation/study.R                           checks, in about a minute on two cores
#   Rscript validation/study.R vignettes/study-run.rds   also stores the run that the vignette shows

library(equipoise)
options(width = 130)
store <- commandArgs(trailingOnly = TRUE)
failed <- character()

check <- function(passed, ...) {
  line <- paste0(...)
  cat(if (isTRUE(passed)) "ok    " else "FAILED", line, "\n\n")
  if (!isTRUE(passed)) failed <<- c(failed, line)
}

# This seed, the paper's year, was fixed before the first run.
set.seed(2020)
seconds <- system.time(run <- study_run(variance = "published", keep = FALSE))
figures <- tidy(run)
cat(sprintf(
  "168 scenarios took %.0f s (%.0f s of processor time). %d of their estimates failed.\n\n",
  seconds[["elapsed"]], seconds[["user.self"]], sum(figures$failed)
))
print(run$failures)
if (length(store)) saveRDS(run, store[[1L]], compress = "xz")

comparison <- study_compare(run)
is_near <- abs(comparison$distance) <= 4 & !is.na(comparison$distance)
cat("Figures beyond four Monte Carlo errors:\n")
print(comparison[!is_near, ], digits = 3, row.names = FALSE)
print(round(100 * tapply(is_near, comparison$figure, mean), 2))
check(
  length(is_near) == 5880 && mean(is_near) >= 0.99,
  sum(is_near), " of ", length(is_near), " figures (", round(100 * mean(is_near), 2), "%) are within four errors."
)

matching <- subset(comparison, method == "MW" & figure == "se_x100")
set.seed(2020)
by_formula <- subset(study_compare(study_run(weight = study_weights()["MW"], keep = FALSE)), figure == "se_x100")
check(
  nrow(matching) == 168 && max(abs(matching$distance)) <= 4,
  "The mean SE of matching weights by the exact sandwich is within ", round(max(abs(matching$distance)), 1),
  " errors of the published one, and beyond three in ", sum(abs(matching$distance) > 3), " scenarios. By the paper's ",
  "formula it is beyond three in ", sum(abs(by_formula$distance) > 3), ", and up to ",
  round(max(abs(by_formula$distance)), 1), "."
)

both <- merge(figures, study_published, by = c(names(study_design()), "method"), suffixes = c("", "_published"))
gap <- both$truth - both$truth_published
check(
  nrow(both) == 1176 && max(abs(gap)) <= 0.011,
  "Our estimands less the published ones run from ", round(min(gap), 4), " to ", round(max(gap), 4), "."
)

# Every model of both designs, at each overlap and prevalence. ipw converges only under good overlap.
large <- study_design(n = 200000, effect = "heterogeneous")
set.seed(2021)
limits <- study_truth(large)
observed <- tidy(study_run(large, replicates = 12))
checked <- observed$method != "IPW" | observed$overlap == "good"
# Twelve replicates give a rough error, so the distances follow t and not the normal. This limit is one that a right
# formula would pass 99 times in 100.
limit <- stats::qt(1 - 0.005 / sum(checked), df = 11)
difference <- (observed$bias - limits$asymptotic_bias)[checked]
distance <- difference / observed$bias_mcse[checked]
check(
  max(abs(distance)) <= limit && stats::median(abs(distance)) <= 1,
  "At N = 200,000, ", sum(checked), " biases of up to ", round(max(abs(observed$bias[checked])), 2),
  " differ from the asymptotic ones by at most ", round(max(abs(difference)), 4), " (median ",
  round(stats::median(abs(difference)), 4), "). In Monte Carlo errors the largest is ", round(max(abs(distance)), 1),
  " (limit ", round(limit, 1), "), and the median ", round(stats::median(abs(distance)), 2), " (limit 1)."
)

if (length(failed)) quit(status = 1L)
