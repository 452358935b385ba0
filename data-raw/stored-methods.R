# Stores a result of every kind, with what each method returns for it, for tests/testthat/test-stored-methods.R.
# Run it with a release installed, and mice, survey and duckdb. Never overwrite a released set.

library(equipoise)
source("tests/testthat/helper-stored.R")
path <- sprintf("tests/testthat/stored/methods-%s.rds", packageVersion("equipoise"))
stopifnot("This release's results are stored already." = !file.exists(path))

set.seed(1)
n <- 200
data <- data.frame(x = round(rnorm(n), 1), v = round(rnorm(n), 1), site = sample(gl(3, 1, n, c("a", "b", "c"))))
data <- transform(data, half = gl(2, n / 2, labels = c("p", "q")), ward = rep(1:20, 10), z = rbinom(n, 1, plogis(x)))
data <- transform(data, y = round(z / 2 + x / 2 + rnorm(n), 1), s = 1 + ward %% 3, score = round(plogis(0.8 * x), 2))
data <- transform(data,
  sick = rbinom(n, 1, plogis(y / 2)), rare = as.integer(seq_len(n) %% 25 == 0), count = rpois(n, exp(1 + y / 4)),
  time = round(exp(y / 2), 2), status = rbinom(n, 1, 0.8)
)
gaps <- transform(data, x = replace(x, 1:9, NA), s = replace(s, 10:12, 0))
imputed <- mice::mice(gaps[c("z", "x", "v", "y", "time", "status")], m = 2, printFlag = FALSE)
survey <- survey::svydesign(~ward, weights = ~s, data = data)
replicated <- survey::as.svrepdesign(survey, "bootstrap", replicates = 12)
con <- DBI::dbConnect(duckdb::duckdb())
table <- dplyr::copy_to(con, data)

learner <- function(x, treatment, new_x, weights) {
  model <- stats::glm(treatment ~ ., stats::quasibinomial(), cbind(x, treatment), weights = weights)
  stats::predict(model, new_x, type = "response")
}
custom <- tilt_custom(function(e) sqrt(e * (1 - e)))
thresholds <- list(tilt_truncate(0.95), tilt_trim_quantile(), tilt_trim("optimal"), tilt_trim(0.2))
survival <- list("hazard_ratio", effect_survival(1), effect_rmst(1.5))
percentiles <- variance_bootstrap(50, interval = "percentile")

results <- list(
  design = psweight(z ~ x + site, data, weight = c("ipw", "overlap")),
  plain = psweight(z ~ poly(x, 2) + site, data, "y", c("stabilized", "treated", "control", "matching", "entropy")),
  thresholds = psweight(z ~ x, data, "y", thresholds, variance = "zhou2020"),
  probit = psweight(z ~ x, gaps, "y", list(tilt_beta(), tilt_trapezoid()), score = "probit", sampling_weights = "s"),
  unnormalized = psweight(z ~ x, data, "y", "ipw", normalize = FALSE, variance = "fixed"),
  binary = psweight(z ~ x, data, sick ~ x, effect = c("difference", "ratio", "odds_ratio")),
  sparse = psweight(z ~ x, data, "rare", effect = c("difference", "ratio")),
  count = psweight(z ~ x, data, count ~ x, family = "poisson", effect = "ratio"),
  learner = psweight(z ~ x, data, "y", score = score_learner(learner, folds = 2)),
  given = psweight(z ~ x, data, "y", c("ipw", "overlap"), score = score_given("score")),
  given_values = psweight(z ~ x, data, "y", score = score_given(data$score)),
  custom = psweight(z ~ x, data, "y", list("overlap", root = custom)),
  subgroups = psweight(z ~ x, data, "y", by = "half", cluster = "ward"),
  arms = psweight(site ~ x, data, y ~ x, c("overlap", "treated"), treated = "b"),
  bootstrap = psweight(z ~ x, data, "y", c("ipw", "overlap"), cluster = "ward", variance = percentiles),
  survival = psweight(z ~ x, data, Surv(time, status) ~ 1, effect = survival),
  survival_bootstrap = psweight(z ~ x, data, Surv(time, status) ~ 1, variance = variance_bootstrap(50)),
  survey = psweight(z ~ x, survey, "y", by = "half"),
  survey_survival = psweight(z ~ x, survey, Surv(time, status) ~ 1, effect = effect_hazard_ratio("efron")),
  survey_replicates = psweight(z ~ x, replicated, "y", c("ipw", "overlap")),
  survey_replicates_survival = psweight(z ~ x, replicated, Surv(time, status) ~ 1),
  imputed = psweight(z ~ x, imputed, "y", c("ipw", "overlap")),
  imputed_survival = psweight(z ~ x, imputed, Surv(time, status) ~ 1),
  database = psweight(z ~ x + site, table, "y", list("overlap", tilt_trim(0.2)), cluster = "ward"),
  database_design = psweight(z ~ x, table),
  study = study_run(study_design()[1, ], 5, c("ipw", "overlap"), draws = 5000)
)
results$stress <- ps_stress(results$custom, replicates = 5)
results$trim_path <- ps_trim_path(results$unnormalized, c(0, 0.1))
DBI::dbDisconnect(con)
results <- unserialize(serialize(results, NULL))

# What the release refuses is left out.
returned <- lapply(results, function(result) {
  methods <- c(stored_methods, slow_stored_methods)
  if (is.data.frame(result)) methods <- methods[c("print", "plot")]
  values <- lapply(methods, function(method) {
    tryCatch(stored_part(run_stored_method(method, result)), error = function(error) NULL)
  })
  values[lengths(values) > 0L]
})
saveRDS(list(results = results, returned = returned), path, compress = "xz")
