# The expected value is nearly always that of the same analysis with a row for each person.

local_small_samples()

cells <- withr::with_seed(1, {
  cells <- data.frame(x = round(rnorm(90), 1), g = sample(letters[1:3], 90, TRUE), site = sample(14, 90, TRUE))
  transform(cells,
    z = rbinom(90, 1, plogis(x)), arm = sample(c("a", "b", "c"), 90, TRUE), y = round(x + rnorm(90), 1),
    b = rbinom(90, 1, 0.4), rare = as.integer(1:90 %% 30 == 1), visits = rpois(90, 0.1), t = sample(6, 90, TRUE),
    s = runif(90, 1, 5), half = rep(1:2, 45), e = plogis(x), n = rpois(90, 3)
  )
})
cells$x[c(2, 5)] <- NA
person <- rep(seq_len(nrow(cells)), cells$n)

both_ways <- function(formula, ..., data = cells) {
  people <- data[rep(seq_len(nrow(data)), data$n), ]
  quiet <- function(code) suppressWarnings(suppressMessages(code))
  quiet(list(table = psweight(formula, data, ..., frequency_weights = ~n), people = psweight(formula, people, ...)))
}

expect_same <- function(fits, ..., tolerance = 1e-7) {
  for (read in rlang::enexprs(...)) {
    value <- function(fit) suppressWarnings(suppressMessages(eval(read, list(fit = fit), environment(both_ways))))
    expect_equal(value(fits$table), value(fits$people), tolerance = tolerance, label = deparse1(read))
  }
}

expect_same_results <- function(fits, tolerance = 1e-7) {
  expect_same(fits, tidy(fit), vcov(fit), ps_means(fit), glance(fit), c(ps_check(fit)), tolerance = tolerance)
}

test_that("every weight has the estimates, thresholds and sizes of its people", {
  skip_on_cran()
  weights <- list(
    "ipw", "stabilized", "treated", "overlap", "matching", "entropy", tilt_trim(0.2), tilt_trim("optimal"),
    tilt_trim_quantile(0.05), tilt_truncate()
  )
  for (sampling in list(NULL, "s")) {
    fits <- both_ways(z ~ x + g, "y", weights, sampling_weights = sampling)
    expect_same_results(fits)
    expect_same(fits, fit$weighting, ps_overlap(fit), nobs(fit), tidy(ps_model(fit)), glance(ps_model(fit)))
    expect_equal(weights(fits$table)[person] / cells$n[person], weights(fits$people))
    expect_equal(ps_influence(fits$table)[person, ], ps_influence(fits$people))
  }
})

test_that("every analytic variance is that of the people", {
  skip_on_cran()
  for (variance in c("sandwich", "zhou2020", "fixed", "small_sample")) {
    expect_same_results(both_ways(z ~ x, y ~ x, c("ipw", "overlap"), variance = variance, normalize = FALSE))
    expect_same_results(both_ways(z ~ x, "b", variance = variance, cluster = "site", by = "half", effect = "ratio"))
    expect_same_results(both_ways(arm ~ x, b ~ x, variance = variance, sampling_weights = "s", by = "half"))
  }
  expect_same_results(both_ways(z ~ x, "y", score = score_given("e")))
  expect_same(both_ways(z ~ x, "y", score = "probit", cluster = "site"), tidy(fit), tidy(ps_model(fit)))
})

test_that("balancing, Firth's and penalised scores are those of the people", {
  skip_on_cran()
  for (score in c("cbps", "ipt", "entropy_balancing", "firth")) {
    for (variance in c("sandwich", "small_sample")) {
      expect_same_results(both_ways(z ~ x + g, "y", c("ipw", "treated"), score = score, variance = variance), 1e-6)
    }
  }
  skip_if_not_installed("glmnet")
  expect_same_results(both_ways(z ~ x + g, "y", score = score_penalized(0.5, lambda = 0.02)), 1e-5)
  expect_error(both_ways(z ~ x + g, score = score_penalized()), "a row for each person")
})

test_that("a sparse matrix has the balance of its people", {
  skip_if_not_installed("Matrix")
  codes <- Matrix::Matrix(cbind(one = cells$b * cells$s, two = cells$half - 1), sparse = TRUE)
  all_codes <- codes[person, ]
  fits <- list(
    table = psweight(z ~ codes, cells, "y", frequency_weights = "n"),
    people = psweight(z ~ all_codes, cells[person, ], "y")
  )
  expect_same(fits, tidy(fit), c(ps_balance(fit))[c("smd", "variance_ratio", "ks")])
})

test_that("rates, quantiles and missing outcomes are those of the people", {
  skip_on_cran()
  data <- transform(cells, seen = replace(y, half == 1 & g == "a", NA))
  for (variance in c("sandwich", "small_sample")) {
    expect_same_results(both_ways(z ~ x, "visits", person_time = "s", variance = variance))
    expect_same_results(both_ways(z ~ x, seen ~ x, censoring = ~ x + t, variance = variance, data = data))
  }
  expect_same_results(both_ways(z ~ x, "y", effect = effect_quantile(c(0.05, 0.5))))
  expect_same_results(both_ways(z ~ x, Surv(t, rare) ~ 1, effect = effect_rate()))
})

test_that("few events are counted in people", {
  skip_on_cran()
  expect_same_results(both_ways(z ~ x, "rare", list("ipw", tilt_trim(0.2)), effect = c("difference", "ratio")))
  expect_same_results(both_ways(z ~ x, "visits", effect = "ratio"))
  # Newcombe (1998), method 10, for 0 of 20 against 16 of 400. An arm can be a single row.
  table <- data.frame(z = c(1, 1, 0, 0), y = c(1, 0, 1, 0), n = c(0, 20, 16, 384))
  found <- tidy(both_ways(z ~ 1, "y", data = table)$table)
  expect_equal(c(found$conf.low, found$conf.high), c(-0.06398, 0.12184), tolerance = 1e-4)
})

test_that("balance, Table 1 and the plots describe the people", {
  skip_on_cran()
  fits <- both_ways(z ~ x + g, "y", c("ipw", "overlap"), by = "half")
  expect_same(
    fits, c(ps_balance(fit, covariates = ~y, squares = TRUE)), c(ps_balance(fit, denominator = "survey")),
    c(ps_table(fit)), c(ps_table(fit, style = "paper")), plot(fit, type = "weights")$data,
    c(ps_subgroups(update(fit, by = NULL), ~g))
  )
  expect_match(format(fits$table), "as counted by n in a table of 90", all = FALSE)
})

test_that("curves, hazard ratios and their ties are those of the people", {
  skip_on_cran()
  effects <- list(effect_hazard_ratio("efron"), effect_survival(c(1, 5)), effect_rmst(5))
  for (options in list(list(), list(cluster = "site"), list(variance = "fixed"), list(variance = "small_sample"))) {
    fits <- do.call(both_ways, c(list(z ~ x, Surv(t, b) ~ 1, "stabilized", effect = effects), options))
    expect_same_results(fits, tolerance = 1e-6)
    expect_same(fits, c(ps_survival(fit)), tolerance = 1e-6)
  }
})

test_that("competing risks, delayed entry and the tests of the hazards count people", {
  skip_on_cran()
  data <- transform(cells, cause = b * half, entry = ifelse(g == "a", t / 2, 0))
  effects <- list(effect_risk(4), effect_time_lost(4), effect_hazard_ratio("efron", type = "subdistribution"))
  competing <- both_ways(z ~ x, Surv(t, cause) ~ 1, event = 1, effect = effects, data = data)
  effects <- list(effect_survival(c(0.7, 4)), effect_hazard_ratio("efron"))
  delayed <- both_ways(z ~ x, Surv(entry, t, b) ~ 1, effect = effects, data = data)
  for (fits in list(competing, delayed)) {
    expect_same_results(fits)
    expect_same(fits, c(ps_survival(fit)), summarise_hazard_tests(fit))
  }
})

test_that("the weights for dropout, and the quantiles of a time, count people", {
  skip_on_cran()
  fits <- both_ways(z ~ x, Surv(t, b) ~ 1, censoring = ~x, effect = list("hazard_ratio", effect_survival(4)))
  expect_same_results(fits)
  expect_same(fits, c(ps_survival(fit)), dropout_weighting(fit))
  expect_same_results(both_ways(z ~ x, Surv(s, b) ~ 1, effect = effect_quantile(0.3)))
})

test_that("thousands of tied events give coxph()'s Efron estimate", {
  skip_if_not_installed("survival")
  table <- data.frame(z = 0:1, t = rep(1:3, each = 2), b = 1, n = c(900, 2500, 1500, 700, 1200, 300))
  fit <- psweight(z ~ 1, table, Surv(t, b) ~ 1, "stabilized", effect = effect_hazard_ratio("efron"),
                  variance = "fixed", frequency_weights = "n")
  cox <- survival::coxph(survival::Surv(t, b) ~ z, table[rep(1:6, table$n), ], robust = TRUE, eps = 1e-11)
  expect_equal(c(coef(fit), vcov(fit)), c(coef(cox), vcov(cox)), tolerance = 1e-9, ignore_attr = TRUE)
})

test_that("billions of people cost no more than their table", {
  fit <- function(times, ...) {
    suppressMessages(psweight(z ~ x + g, transform(cells, n = n * times), ..., frequency_weights = "n"))
  }
  for (outcome in list(y ~ x, Surv(t, b) ~ 1)) {
    large <- fit(1e9, outcome)
    small <- fit(1e6, outcome)
    expect_equal(c(coef(large), 1e9 * vcov(large)), c(coef(small), 1e6 * vcov(small)), tolerance = 1e-6)
  }
  expect_equal(nobs(large), 1e9 * sum(cells$n[!is.na(cells$x)]))
  expect_no_error(format(summary(large)))
  withr::local_seed(1)
  # The standard error of a variance from 800 replicates is 5% of it.
  expect_equal(vcov(fit(1e9, "y", variance = variance_bootstrap(800))) / vcov(fit(1e9, "y")), 1,
               tolerance = 0.2, ignore_attr = TRUE)
})

test_that("the bootstrap draws people", {
  withr::local_seed(1)
  # Given an arm's size, its mean is binomial. So the variance is p (1 - p) times the mean reciprocal of that size.
  table <- data.frame(z = c(1, 1, 0, 0), y = c(1, 0, 1, 0), n = c(12, 48, 30, 30))
  fit <- psweight(z ~ 1, table, "y", frequency_weights = "n", variance = variance_bootstrap(8000))
  exact <- c(0.25, 0.16) * sum(dbinom(1:120, 120, 0.5) / 1:120)
  expect_equal(ps_means(fit)$std.error^2 / exact, c(1, 1), tolerance = 0.06)
  # Clusters are drawn whole, so the same seed gives the same replicates.
  seeded <- function(data, ...) {
    withr::local_seed(2)
    suppressMessages(psweight(z ~ x, data, "y", cluster = "site", variance = variance_bootstrap(30), ...))
  }
  expect_equal(vcov(seeded(cells, frequency_weights = "n")), vcov(seeded(cells[person, ])), tolerance = 1e-6)
})

test_that("empty cells are ignored in silence, whatever they hold", {
  table <- as.data.frame(table(z = factor(mtcars$am, 0:2), cyl = mtcars$cyl, y = mtcars$vs))
  table$cyl[table$Freq == 0][1] <- NA
  expect_no_message(fit <- psweight(z ~ cyl, table, "y", frequency_weights = "Freq"))
  expect_equal(coef(fit), coef(psweight(am ~ factor(cyl), mtcars, "vs")))
  expect_identical(weights(fit) == 0, table$Freq == 0)
  expect_message(psweight(z ~ ., table, "y", frequency_weights = "Freq"), "stands for `cyl`[.]")
})

test_that("what can't be equal is refused", {
  table <- na.omit(cells)
  counted <- function(formula, data = table, ...) psweight(formula, data, "y", frequency_weights = "n", ...)
  for (term in c("splines::ns(x, 3)", "poly(x, 2)", "I(x > median(x))", "scale(x)", "rank(x)", "ave(x, g)")) {
    expect_error(counted(reformulate(term, "z")), "depends on the other", class = "equipoise_error_frequency_weights")
  }
  expect_error(ps_balance(counted(z ~ x), covariates = ~ scale(y)), class = "equipoise_error_frequency_weights")
  expect_same(both_ways(z ~ splines::ns(x, knots = 0) + poly(s, 2, raw = TRUE) + factor(half), "y"), tidy(fit))
  for (bad in c(-1, 1.5, Inf)) {
    expect_error(counted(z ~ x, transform(table, n = replace(n, 3, bad))), "must count people, .* in row 3")
  }
  expect_error(counted(z ~ x, transform(table, n = 0)), "zero in every")
  expect_error(counted(z ~ x, transform(table, n = 1e12)), class = "equipoise_error_limit")
  expect_error(counted(z ~ x + n), class = "equipoise_error_two_roles")
  expect_error(counted(z ~ x, score = score_learner(function(x, treatment, new_x) 0.5)), "a row for each person")
  expect_error(ps_stress(counted(z ~ x)), "frequency weights")
  expect_error(cobalt_arguments(counted(z ~ x)), "a row for each person")
})
