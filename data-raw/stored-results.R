# Stores results of the current format, with what they gave, for tests/testthat/test-stored-results.R.
# Run it once for each new format version, with mice, survey and duckdb installed. Never overwrite a released set.

library(equipoise)
path <- sprintf("tests/testthat/stored/format-%d.rds", equipoise:::format_version)
stopifnot("This format's results are stored already." = !file.exists(path))

set.seed(1)
data <- data.frame(x = round(rnorm(120), 2), site = gl(3, 40, labels = c("a", "b", "c")), ward = rep(1:12, 10))
data$z <- rbinom(120, 1, plogis(data$x))
data$y <- round(data$z + data$x + rnorm(120), 2)
data <- transform(data, time = round(exp(y / 2), 2), event = rbinom(120, 1, 0.7), s = 1 + ward %% 3)
imputed <- mice::mice(transform(data[c("z", "x", "y")], x = replace(x, 1:9, NA)), m = 2, printFlag = FALSE)
con <- DBI::dbConnect(duckdb::duckdb())

fits <- list(
  design = psweight(z ~ x + site, data),
  plain = psweight(z ~ poly(x, 2) + site, data, "y", study_weights()),
  arms = psweight(site ~ x, data, event ~ x, effect = "ratio", cluster = "ward", sampling_weights = "s"),
  bootstrap = psweight(z ~ x, data, "y", by = "event", variance = variance_bootstrap(50)),
  survival = psweight(z ~ x, data, Surv(time, event) ~ 1, effect = list("hazard_ratio", effect_rmst(1))),
  survey = psweight(z ~ x, survey::svydesign(~ward, weights = ~s, data = data), "y"),
  imputed = psweight(z ~ x, imputed, "y"),
  database = psweight(z ~ x + site, dplyr::copy_to(con, data), "y")
)
simulations <- list(study = study_run(study_design()[1, ], 10), stress = ps_stress(fits$plain, replicates = 10))
DBI::dbDisconnect(con)

results <- c(fits, simulations)
dir.create(dirname(path), showWarnings = FALSE)
stored <- list(results = results, tidied = lapply(results, tidy), balance = lapply(fits, ps_balance))
saveRDS(stored, path, compress = "xz")
