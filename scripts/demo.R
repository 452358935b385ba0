# Builds the package and prints one analysis: Rscript scripts/demo.R

script <- gsub("~+~", " ", sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE)), fixed = TRUE)
root <- dirname(dirname(normalizePath(script)))
source(file.path(root, "scripts", "setup.R"))
set_up(root, suggested = "MASS")

library(equipoise)

# Does smoking in pregnancy lower birth weight? 189 births, under the seven weights of Zhou et al. (2020).
fit <- psweight(
  smoke ~ age + lwt + factor(race) + ptl + ht + ui, MASS::birthwt,
  outcome = "bwt", weight = study_weights()
)
print(fit)
