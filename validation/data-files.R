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

quit(status = as.integer(!all(nhefs, cattaneo)))
