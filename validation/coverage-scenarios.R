# The scenarios of coverage.R. Each has right models, good overlap, 2,000 rows and, on its own scale, a constant effect.
#
# A scenario's `run` analyses one fresh sample, and returns a result of figures().

rows <- 2000
model <- z ~ x1 + x2 + x3
count_model <- count ~ x1 + x2 + x3 + offset(log(exposure))
score_predictor <- function(d) -0.2 + 0.6 * d$x1 - 0.5 * d$x2 + 0.4 * d$x3
baseline <- function(d) d$x1 + 0.5 * d$x2 + d$x3
risk <- function(d, z) plogis(-1 + 0.6 * baseline(d) + 0.5 * z)

# Rows of one cluster share a third of the variance of a covariate, of the treatment's draw and of the outcome's noise.
draw <- function(n = rows, clusters = NULL, link = plogis) {
  site <- rep_len(seq_len(if (is.null(clusters)) 1 else clusters), n)
  normal <- function() if (is.null(clusters)) rnorm(n) else sqrt(2 / 3) * rnorm(n) + sqrt(1 / 3) * rnorm(clusters)[site]
  d <- list(x1 = normal(), x2 = rnorm(n), x3 = rbinom(n, 1, 0.5), site = site, chance = pnorm(normal()))
  d$noise <- normal()
  d$e <- link(score_predictor(d))
  d$z <- as.numeric(d$chance < d$e)
  d$y <- baseline(d) + d$z + d$noise
  list2DF(d)
}

with_events <- function(d) `[[<-`(d, "event", value = rbinom(nrow(d), 1, risk(d, d$z)))

with_counts <- function(d, log_ratio = 0.3 * d$z) {
  d$exposure <- runif(nrow(d), 0.5, 2)
  d$count <- rpois(nrow(d), d$exposure * exp(0.3 * baseline(d) + 0.3 * d$noise + log_ratio))
  d
}

with_arms <- function(d) {
  odds <- cbind(1, exp(0.5 * d$x1 - 0.3 * d$x2), exp(0.4 * d$x3 - 0.4 * d$x1))
  shares <- odds / rowSums(odds)
  d$z <- 1L + (d$chance > shares[, 1]) + (d$chance > 1 - shares[, 3])
  d$y <- baseline(d) + d$z + d$noise
  d
}

# Treated rows with high outcomes are sampled more often, so that an analysis without the weights `s` is biased.
sampled <- function(d) {
  d$s <- ifelse(d$z == 1 & d$noise > 0, 1.2, 2.5)
  d[utils::head(which(runif(nrow(d)) < 1 / d$s), rows), ]
}

# Ten strata of four units each, with unequal weights. Only the variables change between replicates.
frame <- data.frame(site = rep_len(1:40, rows), stratum = rep_len(1:10, rows), s = rep_len(10:19, rows))
stratified <- survey::svydesign(~site, strata = ~stratum, weights = ~s, data = frame)
jackknife <- survey::as.svrepdesign(stratified)
surveyed <- function(design) {
  design$variables <- draw(clusters = 40)
  design$variables$y <- design$variables$y + frame$stratum / 5
  design
}

# Truths that depend on the weight are averages over a large sample.
set.seed(1)
population <- draw(4e6)
average <- function(values, h) weighted.mean(values, rep_len(h, length(values)))
binary_truths <- unlist(lapply(list(1, with(population, e * (1 - e))), function(h) {
  risks <- c(average(risk(population, 0), h), average(risk(population, 1), h))
  c(diff(risks), diff(log(risks)), diff(qlogis(risks)))
}))
trimmed_means <- average(baseline(population), abs(population$e - 0.5) <= 0.3) + 0:1
# For double robustness the effect is 1 + x1, so that the ATE and ATT differ.
robust_truths <- c(1, 1 + average(population$x1, population$e))
rm(population)

figures <- function(table, truth) {
  covered <- table$conf.low <= truth & truth <= table$conf.high
  structure(cbind(error = table$estimate - truth, se = table$std.error, covered), terms = table$term)
}
effects <- function(truth, data, outcome = "y", weight = c("ipw", "overlap"), ..., formula = model) {
  figures(tidy(psweight(formula, data, outcome, weight, ...)), truth)
}
# A test of a true null "covers" when it does not reject.
test_figures <- function(fit) {
  test <- ps_joint_test(fit)
  structure(cbind(error = NA, se = NA, covered = test$p.value > 0.05), terms = paste0(test$weight, ": joint test"))
}
join <- function(...) structure(rbind(...), terms = unlist(lapply(list(...), attr, "terms")))

bootstrapped <- function(data, ...) {
  table <- tidy(psweight(model, data, "y", list("overlap", tilt_trim(0.2)), variance = variance_bootstrap(199), ...))
  half <- qt(0.975, table$df) * table$std.error
  normal <- table
  normal$term <- paste0(table$term, ": normal")
  normal[c("conf.low", "conf.high")] <- list(table$estimate - half, table$estimate + half)
  join(figures(table, 1), figures(normal, 1))
}

robustness <- function(formula, outcome) {
  d <- draw()
  d$y <- d$y + d$z * d$x1
  effects(robust_truths, d, outcome, c("ipw", "treated"), formula = formula)
}

logistic <- function(x, treatment, new_x) {
  plogis(cbind(1, as.matrix(new_x)) %*% glm.fit(cbind(1, as.matrix(x)), treatment, family = binomial())$coefficients)
}
forest <- function(x, treatment, new_x) {
  fit <- ranger::ranger(x = x, y = treatment, probability = TRUE, min.node.size = 100, num.trees = 50, num.threads = 1)
  predict(fit, new_x, num.threads = 1)$predictions
}

# `check` is "coverage", "unbiased", "biased" (which shows that the check before can fail), or "none".
scenario <- function(name, run, replicates = 5000, check = "coverage") {
  list(name = name, run = run, replicates = replicates, check = check)
}
all_effects <- c("difference", "ratio", "odds_ratio")
some_weights <- list("ipw", "treated", "overlap", tilt_trim(0.2))

# A scenario's seed is its place here, so add new ones at the end.
scenarios <- list(
  scenario("Continuous outcome", function() {
    effects(1, draw(), weight = list(
      "ipw", "stabilized", "treated", "control", "overlap", "matching", "entropy", tilt_trim(0.2),
      tilt_trim(0.2, FALSE), tilt_trim("optimal"), tilt_trim_quantile(), tilt_beta(), tilt_trapezoid(),
      tilt_custom(function(e) e^2 * (1 - e))
    ))
  }),
  scenario("Horvitz-Thompson", function() effects(1, draw(), normalize = FALSE)),
  scenario("Variance zhou2020", function() effects(1, draw(), variance = "zhou2020")),
  scenario("Binary outcome", function() effects(binary_truths, with_events(draw()), "event", effect = all_effects)),
  scenario("Count outcome, ratio", function() effects(0.3, with_counts(draw()), "count", effect = "ratio")),
  scenario("Augmented, gaussian", function() effects(1, draw(), y ~ x1 + x2 + x3, some_weights)),
  scenario("Augmented, binomial", function() {
    effects(binary_truths, with_events(draw()), event ~ x1 + x2 + x3, effect = all_effects)
  }),
  scenario("Augmented, Poisson with offset", function() {
    effects(0.3, with_counts(draw()), count_model, effect = "ratio", family = "poisson")
  }),
  scenario("Three arms", function() {
    d <- with_arms(draw())
    weights <- list("ipw", "treated", "overlap", "matching", "entropy", tilt_trim(0.15))
    join(effects(c(1, 2, 1), d, "y", weights, treated = 2), test_figures(psweight(model, d, I(y - z) ~ 1)))
  }),
  scenario("Probit score", function() effects(1, draw(link = function(x) pnorm(0.6 * x)), score = "probit")),
  scenario("100 clusters", function() effects(1, draw(clusters = 100), weight = some_weights, cluster = "site")),
  scenario("Sampling weights", function() {
    effects(1, sampled(draw(3 * rows)), "y", some_weights, sampling_weights = "s")
  }),
  scenario("Survey, strata and clusters", function() effects(1, surveyed(stratified))),
  scenario("Survey, jackknife", function() effects(1, surveyed(jackknife), weight = list("overlap", tilt_trim(0.2)))),
  scenario("Subgroups", function() {
    fit <- psweight(z ~ x1 + x2, draw(), "y", c("ipw", "overlap"), by = "x3")
    join(figures(tidy(fit), 1), figures(ps_contrast(fit, c("ipw:0" = 1, "overlap:0" = -1)), 0), test_figures(fit))
  }),
  scenario("Three arms, augmented ratio, clusters, sampling weights", function() {
    d <- sampled(with_arms(draw(3 * rows, clusters = 200)))
    effects(c(0.2, 0.4, 0.2), with_counts(d, 0.2 * d$z), count_model, "overlap",
      effect = "ratio", family = "poisson", cluster = "site", sampling_weights = "s"
    )
  }),
  scenario("Bootstrap", function() bootstrapped(draw()), 500),
  scenario("Bootstrap, 100 clusters", function() bootstrapped(draw(clusters = 100), cluster = "site"), 500),
  scenario("Five imputations", replicates = 500, function() {
    d <- draw()[c("z", "y", "x1", "x2", "x3")]
    d$x1[runif(rows) < plogis(-2 + 0.5 * d$y)] <- NA
    effects(1, mice::mice(d, m = 5, method = "norm", maxit = 1, printFlag = FALSE))
  }),
  scenario("Wrong score model", function() robustness(z ~ x2 + x3, y ~ x1 + x2 + x3), 2000, "unbiased"),
  scenario("Wrong outcome model", function() robustness(model, y ~ x2 + x3), 2000, "unbiased"),
  scenario("Both models wrong", function() robustness(z ~ x2 + x3, y ~ x2 + x3), 500, "biased"),
  scenario("Truncation", check = "none", function() {
    effects(1, draw(), weight = list(tilt_truncate(0.99), tilt_truncate(0.95), tilt_truncate(alpha = 0.1)))
  }),
  scenario("Given scores, the true ones", function() effects(1, draw(), score = score_given("e")), check = "none"),
  scenario("Logistic learner, 2 folds", replicates = 1000, check = "none", function() {
    effects(1, draw(), score = score_learner(logistic, folds = 2))
  }),
  scenario("Random forest, 2 folds", replicates = 300, check = "none", function() {
    design <- psweight(model, draw(), weight = c("ipw", "overlap"), score = score_learner(forest, folds = 2))
    augmented <- transform(tidy(ps_estimate(design, y ~ x1 + x2 + x3)), term = paste0(term, ": augmented"))
    join(figures(tidy(ps_estimate(design, "y")), 1), figures(augmented, 1))
  }),
  scenario("Trimmed arm means, sandwich", check = "none", function() {
    figures(ps_means(psweight(model, draw(), "y", tilt_trim(0.2))), trimmed_means)
  }),
  scenario("Trimmed arm means, bootstrap", replicates = 500, check = "none", function() {
    figures(ps_means(psweight(model, draw(), "y", tilt_trim(0.2), variance = variance_bootstrap(199))), trimmed_means)
  })
)
