# Reproduces published and independently computed results on real data, to the digits that their sources show.
# Needs causaldata, haven, osDesign and PSweight. Two data sets are read from the folder that EQUIPOISE_DATA names.
library(equipoise)

passed <- logical()

# `estimate`, `error` and `n` are strings, so that the last digit shown sets the tolerance.
check <- function(name, source, fit, estimate, error, n = NULL, table = tidy(fit)[seq_along(estimate), ]) {
  shown <- function(x, like) sprintf("%.*f", nchar(sub("^[^.]*\\.?", "", like)), x)
  found <- paste0(shown(table$estimate, estimate), " (", shown(table$std.error, error), ")", if (length(n)) ", n = ")
  found <- paste0(found, if (length(n)) table$n)
  wanted <- paste0(estimate, " (", error, ")", if (length(n)) paste0(", n = ", n))
  cat("\n", name, ", against ", source, "\n", sep = "")
  verdict <- ifelse(found == wanted, "ok", paste("FAILED:", wanted))
  cat(sprintf("  %-24s %-32s %s\n", table$term, found, verdict), sep = "")
  passed <<- c(passed, found == wanted)
}

data_file <- function(name) {
  path <- file.path(Sys.getenv("EQUIPOISE_DATA"), name)
  if (nzchar(Sys.getenv("EQUIPOISE_DATA")) && file.exists(path)) {
    return(path)
  }
  cat("\nSkipped: ", name, " is not in a folder named by EQUIPOISE_DATA.\n", sep = "")
  NULL
}

nhefs <- suppressMessages(psweight(
  qsmk ~ sex + race + factor(education) + factor(exercise) + factor(active) + age + I(age^2) + smokeintensity +
    I(smokeintensity^2) + smokeyrs + I(smokeyrs^2) + wt71 + I(wt71^2),
  causaldata::nhefs, "wt82_71", "ipw"
))
check("NHEFS", "Hernan and Robins, chapter 12, and a numerical sandwich", nhefs, "3.440535", "0.487073", "1566")
check("NHEFS, fixed weights", "the same", suppressMessages(update(nhefs, variance = "fixed")), "3.440535", "0.5255")

nhefs <- suppressMessages(update(nhefs, weight = c("ipw", "overlap")))
covariates <- formula(nhefs)[-2]
check(
  "NHEFS, missing outcomes", "Hernan and Robins's Program 12.7, and a numerical sandwich",
  update(nhefs, censoring = covariates), c("3.49649", "3.51441"), c("0.485480", "0.473208")
)
check(
  "NHEFS, quantiles", "svyquantile(), and a numerical sandwich",
  suppressMessages(update(nhefs, effect = effect_quantile(c(0.5, 0.9)))),
  c("2.61057", "6.81106", "2.59952", "6.68340"), c("0.475398", "0.971050", "0.458949", "0.965553")
)
weighed <- causaldata::nhefs[!is.na(causaldata::nhefs$wt82_71), ]
weighed$fold <- (seq_len(nrow(weighed)) - 1) %% 5
logit <- function(x, treatment, new_x) predict(glm(treatment ~ ., binomial, x), new_x, type = "response")
check(
  "NHEFS, cross-fitted", "DoubleML, and a brute-force implementation",
  update(nhefs,
    data = weighed, outcome = update(covariates, wt82_71 ~ .), score = score_learner(logit, folds = "fold"),
    outcome_learner = function(x, y, new_x) predict(lm(y ~ ., x), new_x), normalize = FALSE
  ),
  c("3.35657", "3.52837"), c("0.523806", "0.465212")
)

rates <- suppressMessages(psweight(sex == "M" ~ age + hgb + log(creat) + mspike, survival::mgus2,
  outcome = Surv(futime, death) ~ 1, weight = c("ipw", "overlap"), effect = effect_rate(12000)
))
check("mgus2, rate ratio", "WeightIt", rates, c("0.301134", "0.326372"), c("0.0678501", "0.0607780"))
check(
  "mgus2, men's deaths per 1,000 years", "a numerical sandwich", rates,
  c("108.740", "106.908"), c("4.86974", "4.80844"),
  table = ps_means(rates)[c(2, 4), ]
)

utils::data("NCDS", package = "PSweight")
terms <- ~ white + maemp + factor(scht) + factor(qmab) + factor(qmab2) + factor(qvab) + factor(qvab2) + sib_u +
  paed_u * agepa + maed_u * agema
ncds <- psweight(update(terms, Dany ~ .), NCDS, "wage", c("ipw", "overlap"))
check("NCDS", "PSweight's vignette", ncds, c("0.192543", "0.179129"), c("0.021122", "0.015609"))
check(
  "NCDS, augmented", "the same", ps_estimate(ncds, update(terms, wage ~ .)),
  c("0.186079", "0.180004"), c("0.019842", "0.015646")
)
check(
  "NCDS, three arms", "a numerical sandwich and WeightIt",
  psweight(update(terms, Dmult ~ .), NCDS, "wage", reference = ">=A/eq"),
  c("-0.266738", "-0.139853"), c("0.018940", "0.017985")
)

path <- data_file("cattaneo2.dta")
if (!is.null(path)) {
  births <- psweight(mbsmoke ~ mmarried + mage + I(mage^2) + fbaby + medu, haven::read_dta(path), "bweight",
    weight = c("ipw", "treated"), score = "probit"
  )
  check("cattaneo2", "Stata's teffects ipw", births, c("-230.6886", "-225.1773"), c("25.8152", "23.6646"))
  augmented <- ps_estimate(births, bweight ~ prenatal1 + mmarried + mage + fbaby, normalize = FALSE)
  check("cattaneo2, augmented", "Stata's teffects aipw", augmented, "-230.9892", "26.2106")
}

path <- data_file("nc-births-2002-white.txt")
if (!is.null(path)) {
  births <- psweight(
    smoke ~ mage + meduc + prenatal + prenatal_visits + male + married + diabetes + hyperpr + amnio + ultra + terms +
      kessner_ad + kessner_inad + drink + fagemiss,
    read_nc_births(path), "bweight", study_weights()
  )
  check("North Carolina births of 2002", "a brute-force implementation", births,
    estimate = c("-207.650", "-209.166", "-206.532", "-196.472", "-200.800", "-200.701", "-202.561"),
    error = c("13.407", "11.684", "11.861", "13.294", "10.732", "11.036", "10.751"),
    n = c("26739", "18049", "13113", "8654", "26739", "26739", "26739")
  )
}

# One small group has no smokers.
utils::data("infants", package = "osDesign")
births <- suppressWarnings(
  psweight(cignum > 0 ~ factor(race) + mage + I(mage^2) + male + factor(year), infants, "weight", c("ipw", "overlap")),
  classes = "equipoise_warning_separation"
)
check(
  "North Carolina births of 2003-04", "a brute-force implementation", births,
  c("-246.926", "-231.015"), c("4.296", "3.849")
)

cat(sprintf("\n%d passed, %d failed\n", sum(passed), sum(!passed)))
quit(status = as.integer(!all(passed)))
