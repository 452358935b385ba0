local_small_samples()

data <- regress_data()
design <- psweight(z ~ x1 + x2, data, weight = c("stabilized", "overlap"), cluster = "site", sampling_weights = "s")
plain <- psweight(z ~ x1 + x2, data, weight = "ipw")

test_that("each family has glm()'s coefficients, and the variance of refitting everything", {
  cases <- list(
    list(y ~ z * x1 + group, gaussian()), list(y ~ z + x1, gaussian("log")), list(event ~ z * x3, binomial()),
    list(event ~ z + x1, binomial("probit")), list(event ~ z + x1, binomial("cloglog")),
    list(event ~ z + x1, binomial("cauchit")), list(event ~ z + x3, binomial("identity")),
    list(count ~ z + offset(log(exposure)), poisson()), list(count ~ z + x3, poisson("sqrt")),
    list(y ~ z + x1, Gamma()), list(y ~ 0 + group + z, Gamma("log")), list(I(1e6 * y) ~ z + x1, Gamma("identity")),
    list(y ~ z + x3, inverse.gaussian()), list(I(s / 6) ~ z + x1, quasi("logit", "mu^2"))
  )
  for (case in cases) {
    reference <- function(m) exact_glm(case[[1]], data, stabilized_weights(data, m * data$s), case[[2]])$coefficients
    expect_regression(ps_regress(design, case[[1]], case[[2]]), reference, data$site)
  }
})

test_that("a Cox model has coxph()'s coefficients, with ties, strata, offsets and late entry", {
  skip_on_cran()
  skip_if_not_installed("survival")
  Surv <- survival::Surv # nolint: object_name_linter.
  strata <- survival::strata
  formulas <- list(
    Surv(time, status) ~ z * x1, Surv(time, status) ~ z + offset(x2) + strata(group, x3),
    Surv(entry, time + 2, status) ~ z + x1 + strata(group)
  )
  for (formula in formulas) {
    for (ties in c("breslow", "efron")) {
      reference <- function(m) {
        data$w <- stabilized_weights(data, m * data$s)
        coef(survival::coxph(formula, data, weights = w, ties = ties, robust = FALSE, eps = 1e-11))
      }
      expect_regression(ps_regress(design, formula, ties = ties), reference, data$site)
    }
  }
  stored <- update(plain, data = transform(data, both = Surv(entry, time + 2, status)))
  expect_equal(coef(ps_regress(stored, both ~ z)), coef(ps_regress(stored, Surv(entry, time + 2, status) ~ z - 1)))
})

test_that("a model of the arm alone is psweight()'s estimate, under every variance and kind of data", {
  skip_on_cran()
  expect_same <- function(data, ..., outcome = y ~ 1, tolerance = 1e-6) {
    fit <- withr::with_seed(1, psweight(z ~ x1 + x2, data, outcome, ...))
    model <- withr::with_seed(1, ps_regress(fit, update(outcome, . ~ z)))
    columns <- c("estimate", "std.error", "df", "conf.low")
    expect_equal(unlist(utils::tail(tidy(model), 1)[columns]), unlist(tidy(fit)[columns]), tolerance = tolerance)
  }
  expect_same(data)
  expect_same(data, weight = tilt_trim(0.1), cluster = "site")
  expect_same(data, variance = "fixed", outcome = Surv(time, status) ~ 1)
  expect_same(data, variance = variance_bootstrap(20), sampling_weights = "s")
  expect_same(data, variance = "small_sample", tolerance = 0.01)
  expect_same(transform(data, y = replace(y, s > 4, NA)), censoring = ~ x1 + x3, cluster = "site")
  expect_same(data, score = "cbps", weight = "ipw")
  expect_same(list(data, transform(data, x2 = x2 + s / 9)))
  skip_if_not_installed("survey")
  survey <- survey::svydesign(~site, weights = ~s, data = data)
  expect_same(survey)
  expect_same(survey::as.svrepdesign(survey))
})

test_that("NHEFS has WeightIt's interaction", {
  skip_on_cran()
  skip_if_not_installed("causaldata")
  nhefs <- psweight(
    qsmk ~ sex + race + factor(education) + factor(exercise) + factor(active) + poly(age, 2) + poly(smokeintensity, 2) +
      poly(smokeyrs, 2) + poly(wt71, 2), causaldata::nhefs, weight = "ipw", treated = 1
  )
  expect_warning(
    model <- suppressMessages(ps_regress(nhefs, wt82_71 ~ qsmk * age)),
    class = "equipoise_warning_rows_changed"
  )
  expect_equal(signif(unlist(tidy(model)[4, 2:3], use.names = FALSE), 6), c(0.0170586, 0.0426323))
})

test_that("aliased and infinite coefficients are named, and have no standard error", {
  skip_on_cran()
  expect_message(model <- ps_regress(plain, y ~ z + I(2 * z) + x1), "I(2 * z)", fixed = TRUE)
  expect_equal(vcov(model)[-3, -3], vcov(ps_regress(plain, y ~ z + x1)))
  expect_message(ps_regress(plain, Surv(time, status) ~ z + x3 + strata(x3)), "x3", class = "equipoise_message_aliased")
  expect_warning(model <- ps_regress(plain, I(event * z) ~ z + x1, binomial), class = "equipoise_warning_separation")
  expect_identical(coef(model)[1:2], c("(Intercept)" = -Inf, z = Inf))
  expect_identical(is.na(tidy(model)$p.value), c(TRUE, TRUE, FALSE))
  expect_warning(model <- ps_regress(plain, Surv(time, status * z) ~ z + x1), class = "equipoise_warning_separation")
  expect_identical(coef(model)[["z"]], Inf)
})

test_that("what can't be fitted is refused, with its cause", {
  skip_on_cran()
  refuses <- function(cause, ...) expect_error(ps_regress(...), class = paste0("equipoise_error_", cause))
  refuses("argument", data, y ~ z)
  refuses("argument", plain, "y")
  refuses("argument", plain, y ~ z, family = 3)
  refuses("argument", plain, y ~ z, family = quasi(power(0.3)))
  refuses("argument", plain, y ~ z, rows = "all")
  refuses("argument", plain, Surv(time, status) ~ z, family = "poisson")
  refuses("outcome_range", plain, y ~ z, binomial)
  refuses("two_roles", plain, y ~ z + y:x1)
  refuses("formula", plain, y ~ z + strata(group))
  refuses("formula", plain, Surv(time, status) ~ z * strata(group))
  refuses("formula", plain, Surv(time, status) ~ pspline(x1))
  refuses("formula", plain, Surv(time, status) ~ strata(group))
  refuses("survival", plain, Surv(time) ~ z)
  refuses("survival", plain, Surv(time, count) ~ z)
  refuses("survival", plain, Surv(time, entry, status) ~ z)
  refuses("combination", plain, y ~ z, variance = "zhou2020")
  refuses("combination", update(plain, by = "x3"), y ~ z)
  refuses("regression_failed", plain, I(x1 + x2 > 0) ~ x1, binomial("identity"))
  refuses("imputations", update(plain, data = list(data, transform(data, x2 = x2 + s))), y ~ poly(x2, 2))
})

test_that("a table of counts gives what its people do", {
  skip_on_cran()
  table <- transform(data, people = count + 1)
  counted <- psweight(z ~ x1 + x2, table, frequency_weights = "people")
  expanded <- psweight(z ~ x1 + x2, table[rep(1:240, table$people), ])
  for (formula in list(event ~ z * x3, Surv(time, status) ~ z + x1)) {
    expect_equal(tidy(ps_regress(counted, formula)), tidy(ps_regress(expanded, formula)))
    expect_equal(glance(ps_regress(counted, formula)), glance(ps_regress(expanded, formula)))
  }
  expect_error(ps_regress(counted, Surv(time, status) ~ z, ties = "efron"), class = "equipoise_error_combination")
})
