# Each row of the table in ?ps_balance: the arguments here that give cobalt's, PSweight's and tableone's figures.
library(equipoise)

needed <- c("cobalt", "PSweight", "tableone", "survey", "MASS")
absent <- needed[!vapply(needed, requireNamespace, NA, quietly = TRUE)]
if (length(absent)) stop("Install ", toString(absent), ".")

births <- MASS::birthwt
births$race <- factor(births$race)
births$sampled <- 1 + births$ftv %% 3
covariates <- c("age", "lwt", "ptl", "ht", "ui")
two_arms <- reformulate(covariates, "smoke")
three_arms <- reformulate(covariates, "race")

agree <- function(check, ours, theirs) {
  theirs <- as.vector(unlist(theirs))
  stopifnot(length(ours) == length(theirs), !all(is.na(theirs)))
  difference <- max(abs(ours - theirs)[!is.na(theirs)]) # cobalt has no variance ratio for a share
  cat(sprintf("| %s | %d | %.0e |\n", check, sum(!is.na(theirs)), difference))
  isTRUE(difference < 1e-8)
}

cobalt_table <- function(fit, treatment, ...) {
  cobalt::bal.tab(births[covariates], treat = births[[treatment]], method = "weighting", un = TRUE, ...)
}

check_cobalt <- function() {
  ipw <- psweight(two_arms, births, weight = "ipw")
  treated <- psweight(two_arms, births, weight = "treated")
  sampled <- psweight(two_arms, births, sampling_weights = "sampled")
  several <- psweight(three_arms, births)
  columns <- function(table, name) table$Balance[paste0(name, c(".Un", ".Adj"))]
  differences <- function(fit, ...) columns(cobalt_table(fit, "smoke", weights = weights(fit), ...), "Diff")
  full <- cobalt_table(sampled, "smoke",
    weights = weights(sampled) / births$sampled, s.weights = births$sampled, s.d.denom = "pooled", binary = "std",
    stats = c("m", "v", "ks")
  )
  pairs <- cobalt_table(several, "race", weights = weights(several), s.d.denom = "pooled", binary = "std")
  balance <- ps_balance(several)
  largest <- tapply(abs(balance$smd), balance[c("covariate", "weight")], max)[covariates, c("unweighted", "overlap")]
  c(
    agree("cobalt, pooled and std", ps_balance(ipw)$smd, differences(ipw, s.d.denom = "pooled", binary = "std")),
    agree("cobalt, defaults for the ATE", ps_balance(ipw, binary = "raw")$smd, differences(ipw, estimand = "ATE")),
    agree(
      "cobalt, defaults for the ATT", ps_balance(treated, denominator = "treated", binary = "raw")$smd,
      differences(treated, estimand = "ATT")
    ),
    agree(
      "cobalt, control", ps_balance(ipw, denominator = "reference")$smd,
      differences(ipw, s.d.denom = "control", binary = "std")
    ),
    agree("cobalt, all", ps_balance(ipw, denominator = "all")$smd, differences(ipw, s.d.denom = "all", binary = "std")),
    agree("cobalt, sampling weights", ps_balance(sampled)$smd, columns(full, "Diff")),
    agree("cobalt, variance ratios", ps_balance(sampled)$variance_ratio, columns(full, "V.Ratio")),
    agree("cobalt, KS distances", ps_balance(sampled)$ks, columns(full, "KS")),
    agree("cobalt, three arms", c(largest), pairs$Balance.Across.Pairs[c("Max.Diff.Un", "Max.Diff.Adj")])
  )
}

check_psweight <- function() {
  fit <- psweight(two_arms, births, weight = c("ipw", "overlap"))
  peer <- PSweight::SumStat(ps.formula = two_arms, data = births, weight = c("IPW", "overlap"))
  differences <- function(...) lapply(summary(peer, ...)[c("unweighted", "IPW", "overlap")], function(x) x[, "SMD"])
  c(
    agree("PSweight, defaults", abs(ps_balance(fit, denominator = "weighted", binary = "numeric")$smd), differences()),
    agree("PSweight, unweighted SD", abs(ps_balance(fit, binary = "numeric")$smd), differences(weighted.var = FALSE))
  )
}

check_tableone <- function(formula, check) {
  fit <- psweight(formula, births, weight = "ipw")
  arguments <- list(vars = covariates, strata = all.vars(formula)[[1]], factorVars = c("ht", "ui"), test = FALSE)
  design <- survey::svydesign(~1, weights = weights(fit), data = births)
  tables <- list(
    do.call(tableone::CreateTableOne, c(arguments, list(data = births))),
    do.call(tableone::svyCreateTableOne, c(arguments, list(data = design)))
  )
  pairwise <- lapply(tables, function(table) {
    differences <- tableone::ExtractSmd(table)
    differences[covariates, colnames(differences) != "average"]
  })
  agree(check, abs(ps_balance(fit, denominator = "survey")$smd), pairwise)
}

cat("| Check | Figures | Largest difference |\n|---|---|---|\n")
passed <- c(
  check_cobalt(), check_psweight(),
  check_tableone(two_arms, "tableone, two arms"), check_tableone(three_arms, "tableone, three arms")
)
cat("\n", toString(paste(needed[1:3], vapply(needed[1:3], function(name) format(packageVersion(name)), ""))), "\n")
if (!all(passed)) quit(status = 1)
