local_small_samples()

test_that("the bounds on ten rows are those of linear programs", {
  fit <- tiny_fit()
  zhao <- suppressWarnings(ps_sensitivity(fit, 2, "zhao", replicates = 2))
  expect_equal(zhao$lower, c(-0.00773220, 0.00151293, 0.163096, 0.981931), tolerance = 1e-5)
  expect_equal(zhao$upper, c(2.45096, 2.65646, 2.89891, 2.71201), tolerance = 1e-5)
  bounds <- ps_sensitivity(fit, 2)
  expect_named(bounds, c("term", "lambda", "lower", "upper", "conf.low", "conf.high"))
  expect_equal(bounds$lower, c(0.304548, 0.25, 0.364350, 1.05479), tolerance = 1e-5)
  expect_equal(bounds$upper, c(2.28082, 2.57174, 2.81323, 2.47193), tolerance = 1e-5)
})

test_that("the bounds are the extremes over every vertex, with ties, binary outcomes and sampling weights", {
  e <- tiny_data$e
  tilts <- list(
    ipw = 1, stabilized = 1, overlap = e * (1 - e), matching = pmin(e, 1 - e), treated = e, control = 1 - e,
    entropy = -e * log(e) - (1 - e) * log(1 - e)
  )
  data <- transform(tiny_data, s = c(1, 2, 1, 3, 1, 2, 2, 1, 1, 4))
  outcomes <- list(data$y, c(3, 3, 4, 4, 3, 2, 5, 2, 5, 2.5), c(1, 0, 1, 0, 0, 0, 1, 0, 1, 1))
  cases <- expand.grid(outcome = seq_along(outcomes), method = c("quantile", "zhao"), stringsAsFactors = FALSE)
  for (case in split(cases, seq_len(nrow(cases)))) {
    data$y <- outcomes[[case$outcome]]
    fit <- tiny_fit(weight = names(tilts), data = data, sampling_weights = "s")
    bounds <- suppressWarnings(ps_sensitivity(fit, c(1.3, 4), case$method, replicates = 2)) |> suppressMessages()
    expected <- mapply(function(weight, lambda) {
      whole <- data$s * tilts[[weight]] / ifelse(data$z == 1, e, 1 - e)
      fixed <- switch(weight, treated = whole * data$z, control = whole * (1 - data$z), data$s * tilts[[weight]])
      arm <- function(own) enumerate_means(data$y[own], fixed[own], (whole - fixed)[own], lambda, case$method != "zhao")
      arm(data$z == 1) - rev(arm(data$z == 0))
    }, bounds$term, bounds$lambda, USE.NAMES = FALSE)
    expect_equal(rbind(bounds$lower, bounds$upper), expected, tolerance = 1e-10)
  }
})

test_that("with three arms each mean's bound is the extreme, and contrasts join opposite ones", {
  data <- data.frame(arm = rep(c("a", "b", "c"), each = 4), y = c(1, 4, 2, 2, 5, 3, 8, 6, 2, 9, 4, 7))
  scores <- prop.table(matrix(c(1:12, 12:1, rep(c(4, 9), 6)), 12, dimnames = list(NULL, c("a", "b", "c"))), 1)
  fit <- suppressWarnings(
    psweight(arm ~ 1, data, "y", c("overlap", "treated"), treated = "b", score = score_given(scores), effect = "ratio")
  )
  h <- 1 / rowSums(1 / scores)
  means <- lapply(c(a = "a", b = "b", c = "c"), function(arm) {
    own <- data$arm == arm
    odds <- scores[own, "b"] / scores[own, arm]
    cbind(
      enumerate_means(data$y[own], h[own], h[own] * (1 / scores[own, arm] - 1), 2, TRUE),
      enumerate_means(data$y[own], odds * (arm == "b"), odds * (arm != "b"), 2, TRUE)
    )
  })
  terms <- tidy(fit)
  expected <- mapply(function(pair, weight) {
    log(means[[pair[[1]]]][, weight] / rev(means[[pair[[2]]]][, weight]))
  }, strsplit(terms$contrast, " vs "), match(terms$weight, c("overlap", "treated")))
  bounds <- suppressWarnings(ps_sensitivity(fit, 2), classes = "equipoise_warning_few_events")
  expect_equal(rbind(bounds$lower, bounds$upper), expected)
})

test_that("at 1 the bounds are the estimate and its interval, and they widen from there", {
  data <- transform(core_data(), clinic = rep(1:40, 10), s = 1 + dose, half = rep(c("p", "q"), 200))
  variants <- list(
    list(weight = list("stabilized", "treated", tilt_trim(0.1), tilt_beta(3))),
    list(outcome = "event", effect = c("difference", "ratio", "odds_ratio"), level = 0.9),
    list(outcome = y ~ x, normalize = FALSE, score = "probit"),
    list(cluster = "clinic", sampling_weights = "s", by = "half", weight = c("ipw", "overlap")),
    list(variance = "zhou2020"), list(variance = "fixed"),
    list(variance = "small_sample", outcome = y ~ x, cluster = "clinic")
  )
  for (variant in variants) {
    fit <- do.call(psweight, c(list(core_formula, data), modifyList(list(outcome = "y"), variant)))
    bounds <- ps_sensitivity(fit, c(3, 1, 1.5))
    first <- bounds[bounds$lambda == 1, ]
    expect_identical(first$term, tidy(fit)$term)
    expect_equal(c(first$lower, first$upper), rep(tidy(fit)$estimate, 2))
    expect_equal(c(first$conf.low, first$conf.high), c(confint(fit)))
    expect_true(all(diff(matrix(bounds$lower, 3)) < 0, diff(matrix(bounds$upper, 3)) > 0))
  }
})

test_that("the standard errors are those of numerical derivatives in the clusters' weights", {
  skip_on_cran()
  data <- transform(core_data(120), clinic = rep(1:12, 10), s = 1 + dose / 2)
  data$arm <- ifelse(data$z == 1, "b", ifelse(data$flag, "a", "c"))
  variants <- list(
    list(z ~ x + count, weight = c("stabilized", "treated", "overlap", "matching")),
    list(z ~ x + count, weight = "entropy", outcome = y ~ x, score = "probit"),
    list(arm ~ x, weight = c("ipw", "overlap"))
  )
  for (variant in variants) {
    for (method in c("quantile", "zhao")) {
      expect_bound_derivatives(variant, data, method)
    }
  }
})

test_that("those derivatives hold for balancing scores, for composed trimming and with missing outcomes", {
  skip_on_cran()
  data <- transform(core_data(120), clinic = rep(1:12, 10), s = 1 + dose / 2)
  data$gappy <- replace(data$y, seq_len(120) %% 5 == 0 & data$count > 0, NA)
  variants <- list(
    list(score = "ipt"), list(score = "cbps"), list(weight = tilt_trim(0.1, weight = "treated")),
    list(outcome = "gappy", censoring = ~count, weight = c("treated", "overlap"))
  )
  for (variant in variants) expect_bound_derivatives(c(z ~ x, variant), data)
})

test_that("learners keep what they learnt, so the bounds start at the estimate", {
  learn <- function(x, y, new_x) predict(lm(y ~ ., x), new_x)
  fit <- psweight(z ~ x, core_data(), y ~ x, list("overlap", tilt_trim(0.1)),
    score = score_learner(function(x, treatment, new_x) predict(glm(treatment ~ ., binomial, x), new_x, "response")),
    outcome_learner = learn
  )
  expect_equal(ps_sensitivity(fit, 1)$conf.low, unname(confint(fit)[, 1]))
  plain <- psweight(z ~ x, core_data(), y ~ x)
  expect_equal(ps_robustness(fit)$robustness_value[[1]], ps_robustness(plain)$robustness_value, tolerance = 0.1)
})

test_that("Zhao's interval joins the percentiles of the bounds under the bootstrap's draws", {
  fit <- psweight(z ~ x, core_data(200), "y", "ipw")
  set.seed(1)
  bounds <- ps_sensitivity(fit, c(1, 2), "zhao", replicates = 200)
  set.seed(1)
  own <- confint(update(fit, variance = variance_bootstrap(200)))
  expect_equal(c(bounds$conf.low[[1]], bounds$conf.high[[1]]), c(own))
  expect_true(bounds$conf.low[[2]] < bounds$lower[[2]] && bounds$upper[[2]] < bounds$conf.high[[2]])
  set.seed(1)
  at_tipping <- ps_sensitivity(fit, summary(bounds)$lambda_interval, "zhao", replicates = 200)
  expect_lt(abs(at_tipping$conf.low), 0.005)
  expect_warning(ps_sensitivity(tiny_fit(weight = "ipw"), 2, "zhao", replicates = 5000), "of the bounds failed")
})

test_that("a subgroup's bounds are those of its rows alone, and imputations are pooled by Rubin's rules", {
  data <- core_data()
  parts <- lapply(split(data, data$flag), function(rows) ps_sensitivity(psweight(z ~ x, rows, "y"), 2))
  by_flag <- ps_sensitivity(psweight(z ~ x, data, "y", by = "flag"), 2)
  expect_equal(by_flag$conf.low, c(parts[[1]]$conf.low, parts[[2]]$conf.low))

  frames <- lapply(1:3, function(i) transform(data, x = x + (seq_along(x) %% 7 == i) * count))
  each <- do.call(rbind, lapply(frames, function(frame) as.data.frame(ps_sensitivity(psweight(z ~ x, frame, "y"), 2))))
  pooled <- ps_sensitivity(psweight(z ~ x, frames, "y"), 2)
  between <- 4 / 3 * var(each$upper)
  total <- mean(bound_errors(each)[, 2]^2) + between
  expect_equal(pooled$conf.high, mean(each$upper) + qt(0.975, 2 * (total / between)^2) * sqrt(total))
})

test_that("frequency weights give what the people's own rows give", {
  data <- transform(core_data(150), people = 1 + dose)
  fits <- list(
    psweight(z ~ x + count, data, y ~ x, frequency_weights = "people"),
    psweight(z ~ x + count, data[rep(1:150, data$people), ], y ~ x)
  )
  bounds <- function(fit) ps_sensitivity(fit, 2, benchmark = TRUE)
  for (analysis in list(bounds, ps_evalue, function(fit) ps_robustness(fit, ~x))) {
    expect_equal(analysis(fits[[1]]), analysis(fits[[2]]), tolerance = 1e-6)
  }
})

test_that("a survey's design, or its replicates, give the intervals", {
  skip_if_not_installed("survey")
  data <- transform(core_data(), clinic = rep(1:40, 10), s = 1 + dose)
  design <- survey::svydesign(~clinic, weights = ~s, data = data)
  plain <- ps_sensitivity(psweight(z ~ x, data, "y", cluster = "clinic", sampling_weights = "s"), 2)
  fit <- psweight(z ~ x, design, "y")
  expect_equal(ps_sensitivity(fit, 2)$conf.low, plain$conf.low)
  expect_message(ps_sensitivity(fit, 2, "zhao", replicates = 50), class = "equipoise_message_replicates")
  jackknife <- ps_sensitivity(psweight(z ~ x, survey::as.svrepdesign(design), "y"), 2)
  expect_equal(bound_errors(jackknife, 39), bound_errors(plain, 39), tolerance = 0.1)
})

test_that("the bounds on fish and mercury are the reference's", {
  fish <- get(load(shared_data_file("nhanes.fish.rda")))
  fit <- psweight(
    fish.level == "high" ~ gender + age + income + income.missing + factor(race) + education +
      smoking.ever + smoking.now,
    fish, log2(o.LBXTHG) ~ 1, c("ipw", "treated", "overlap")
  )
  expect_bounds <- function(bounds, values, tipping) {
    expect_equal(c(bounds$lower, bounds$upper), values, tolerance = 1e-5)
    expect_equal(summary(bounds)$lambda_bound[[3]], tipping, tolerance = 1e-5)
  }
  zhao <- ps_sensitivity(fit, exp(1), "zhao", replicates = 2)
  expect_bounds(zhao, c(0.828302, 1.03819, 0.935894, 2.84257, 2.94823, 3.01163), 6.86608)
  plain <- ps_sensitivity(fit, exp(1))
  expect_bounds(plain, c(0.879046, 1.09660, 0.978796, 2.82861, 2.94680, 2.99160), 9.40511)
  expect_equal(c(bound_errors(plain)), c(0.117143, 0.143605, 0.104349, 0.0979203, 0.104398, 0.103636), tolerance = 1e-5)
  skip_if_not_installed("quantreg")
  expect_warning(sharp <- ps_sensitivity(fit, exp(1), covariates = ~.), class = "equipoise_warning_overfit")
  expect_bounds(sharp, c(1.04386, 1.17462, 1.15100, 2.66633, 2.90216, 2.84915), 19.6996)
})

test_that("few events are told of, and no interval is narrower than the estimate's own", {
  data <- transform(core_data(), rare = as.double(seq_along(z) %% 40 == 0 & z == 0))
  fit <- suppressWarnings(psweight(z ~ x, data, "rare", effect = c("difference", "ratio")))
  expect_warning(bounds <- ps_sensitivity(fit, c(1, 2)), class = "equipoise_warning_few_events")
  expect_true(all(bounds$conf.high[1:2] >= confint(fit)[1, 2]))
  expect_identical(summary(bounds)$lambda_bound, c(Inf, NA))
  expect_output(print(bounds), "few events")
  expect_output(print(ps_sensitivity(psweight(z ~ x, data, "y"), c(2, 50))), "From lambda = 50.00")
})

test_that("what has no bounds is refused, or left out by name", {
  data <- transform(core_data(), time = rexp(400))
  fit <- psweight(z ~ x, data, "y")
  for (lambda in list(0.5, NA_real_, Inf, "2", numeric(), 1:101)) {
    expect_error(ps_sensitivity(fit, lambda), class = "equipoise_error_argument")
  }
  expect_error(ps_sensitivity(fit), "lambda")
  expect_error(ps_sensitivity(fit, 2, "rosenbaum"), class = "equipoise_error_argument")
  expect_error(ps_sensitivity(psweight(z ~ x, data), 2), class = "equipoise_error_no_outcome")
  expect_error(ps_sensitivity(psweight(z ~ x, data, Surv(time, event) ~ 1), 2), "no sensitivity bound for the marginal")
  expect_error(ps_sensitivity(update(fit, weight = tilt_truncate(0.9)), 2), "not a tilt")
  expect_error(ps_sensitivity(update(fit, weight = "ipw", score = "entropy_balancing"), 2), "not a tilt")
  expect_message(
    bounds <- ps_sensitivity(update(fit, weight = list(tilt_truncate(0.9), "overlap")), 2),
    class = "equipoise_message_left_out"
  )
  expect_equal(bounds$lower, ps_sensitivity(fit, 2)$lower)
})

test_that("a weight that failed has no bounds, and costs the others nothing", {
  fit <- suppressWarnings(psweight(z ~ x, core_data(100), y ~ x, list("overlap", tilt_trim(0.499))))
  expect_identical(is.na(ps_sensitivity(fit, 2)$lower), c(FALSE, TRUE))
  expect_match(format(ps_sensitivity(fit, 2))[[2]], "There is no result")
  expect_identical(is.na(ps_robustness(fit, ~x)$robustness_value), c(FALSE, TRUE))
  expect_identical(is.na(ps_evalue(fit)$evalue), c(FALSE, TRUE))
})

test_that("results that the release saved have the bounds of the same analysis today", {
  skip_on_cran()
  skip_if_not_installed("survey")
  skip_if_not_installed("mice")
  stored <- readRDS(test_path("stored", "format-1.rds"))$results
  quietly <- function(code) suppressMessages(suppressWarnings(code, classes = "equipoise_warning"))
  for (fit in stored[c("plain", "arms", "bootstrap", "survey", "imputed")]) {
    again <- quietly(update(fit))
    expect_equal(quietly(ps_sensitivity(fit, 2, benchmark = TRUE))$upper, quietly(ps_sensitivity(again, 2))$upper)
    expect_equal(quietly(ps_evalue(fit))$evalue, quietly(ps_evalue(again))$evalue)
  }
  expect_true(all(quietly(ps_evalue(stored$survival))$evalue >= 1))
  expect_error(ps_sensitivity(stored$database, 2), class = "equipoise_error_database_unsupported")
})
