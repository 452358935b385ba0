# Stata, SAS and Excel files give the published results just as haven and readxl return them, with no cleaning.
# EQUIPOISE_DATA names a folder with nhefs.dta, nhefs.sas7bdat and nhefs.xls, from Hernan and Robins's
# "Causal Inference: What If", and cattaneo2.dta, from Stata's manual.

library(equipoise)

folder <- Sys.getenv("EQUIPOISE_DATA")
if (!nzchar(folder)) {
  message("Skipped: set EQUIPOISE_DATA to the folder with the data files.")
  quit()
}

#' Print a result beside the published one, and return whether they agree to the published digits
#' @param name A string.
#' @param fit A result of psweight() with one estimate.
#' @param published A character vector: the estimate and its standard error.
agrees <- function(name, fit, published) {
  digits <- nchar(sub(".*\\.", "", published))
  found <- sprintf("%.*f", digits, unlist(tidy(fit)[c("estimate", "std.error")]))
  same <- identical(found, published)
  cat(sprintf("%-28s %s (%s), published %s (%s): %s\n", name, found[1], found[2], published[1], published[2], same))
  same
}

nhefs_model <- qsmk ~ sex + race + factor(education) + factor(exercise) + factor(active) + age + I(age^2) +
  smokeintensity + I(smokeintensity^2) + smokeyrs + I(smokeyrs^2) + wt71 + I(wt71^2)
readers <- list(nhefs.dta = haven::read_dta, nhefs.sas7bdat = haven::read_sas, nhefs.xls = readxl::read_excel)
nhefs <- vapply(names(readers), function(file) {
  data <- readers[[file]](file.path(folder, file))
  fit <- suppressMessages(psweight(nhefs_model, data, outcome = "wt82_71", weight = "ipw"))
  agrees(file, fit, c("3.440535", "0.487073")) && nobs(fit) == 1566
}, NA)

births <- haven::read_dta(file.path(folder, "cattaneo2.dta"))
teffects <- function(...) psweight(mbsmoke ~ mmarried + mage + I(mage^2) + fbaby + medu, births, score = "probit", ...)
augmented <- teffects(outcome = bweight ~ prenatal1 + mmarried + mage + fbaby, weight = "ipw", normalize = FALSE)
cattaneo <- c(
  agrees("cattaneo2.dta, ipw", teffects(outcome = "bweight", weight = "ipw"), c("-230.6886", "25.8152")),
  agrees("cattaneo2.dta, treated", teffects(outcome = "bweight", weight = "treated"), c("-225.1773", "23.6646")),
  agrees("cattaneo2.dta, augmented", augmented, c("-230.9892", "26.2106"))
)

# The row of tebalance summarize that the switching page quotes, by Stata's formula from our weights.
design <- psweight(mbsmoke ~ foreign + alcohol + mage + medu + fage + fedu, births, weight = "ipw")
rows <- data.frame(x = as.double(births$alcohol), w = weights(design) / mean(weights(design)))
moments <- vapply(split(rows, as.double(births$mbsmoke)), function(arm) {
  centre <- weighted.mean(arm$x, arm$w)
  c(centre, sum(arm$w * (arm$x - centre)^2) / (sum(arm$w) - 1))
}, double(2))
row <- unname(c(diff(moments[1, ]) / sqrt(mean(moments[2, ])), moments[2, 2] / moments[2, 1]))
tebalance <- all(abs(row - c(-0.0033769, 0.9828912)) < 5e-8)
cat("cattaneo2.dta, tebalance:", sprintf("%.7f", row), if (tebalance) "agrees" else "DIFFERS", "\n")

quit(status = as.integer(!all(nhefs, cattaneo, tebalance)))
