data <- period_data()
shuffled <- withr::with_seed(1, sample(nrow(data)))

long_design <- function(data, formula = a ~ marker + before + sex, ...) {
  psweight_longitudinal(formula, data, "id", ~visit, ...)
}

full_weights <- function(m) {
  ratio <- function(top, bottom, ...) running_chance(top, data, m, ...) / running_chance(bottom, data, m, ...)
  m * ratio(a ~ before, a ~ marker + before + sex) * ratio(left ~ before, left ~ marker + a, is_staying = TRUE)
}

test_that("weights and variances are those of refitting four models, whatever the order of the rows", {
  design <- long_design(
    data[shuffled, ], numerator = ~before, censoring = left ~ marker + a, cluster = "site", sampling_weights = "s"
  )
  expect_equal(weights(design), full_weights(data$s)[shuffled])
  reference <- function(formula, is_used, family) {
    function(m) exact_glm(formula, data, full_weights(m * data$s) * is_used, family)$coefficients
  }
  is_last <- !duplicated(data$id, fromLast = TRUE) & data$left == 0
  expect_regression(ps_regress(design, y ~ a + before), reference(y ~ a + before, is_last, gaussian()), data$site)
  pooled <- ps_regress(design, died ~ a + visit, binomial, rows = "all")
  expect_regression(pooled, reference(died ~ a + visit, data$left == 0, quasibinomial()), data$site)
  skip_if_not_installed("survival")
  cox <- function(m, rows = TRUE) {
    weighted <- transform(data, w = full_weights(m * data$s))[rows, ]
    coef(survival::coxph(survival::Surv(visit - 1, visit, died) ~ a, weighted, weights = w, ties = "breslow"))
  }
  expect_warning(model <- ps_regress(design, Surv(visit - 1, visit, died) ~ a), class = "equipoise_warning_dropout")
  expect_regression(model, cox, data$site)
  model <- expect_silent(ps_regress(design, Surv(visit - 1, visit, ifelse(left == 1, NA, died)) ~ a))
  expect_regression(model, function(m) cox(m, data$left == 0), data$site)
})

test_that("a treatment that never stops is modelled up to its start, and people are the units", {
  data <- data[data$id <= 40, ]
  at_risk <- ave(data$started, data$id, FUN = cumsum) <= 1
  plain <- function(m) m / running_chance(started ~ marker, data, m, at_risk)
  cap <- quantile(plain(rep(1, nrow(data))), 0.93, names = FALSE)
  design <- long_design(data, started ~ marker, numerator = NULL, absorbing = TRUE, truncate = 0.93)
  expect_equal(weights(design), pmin(plain(rep(1, nrow(data))), cap))
  design <- long_design(data, started ~ marker, numerator = NULL, absorbing = TRUE)
  reference <- function(m) exact_glm(y ~ started, data, plain(m), gaussian())$coefficients
  expect_regression(ps_regress(design, y ~ started, rows = "all"), reference, data$id, is_clustered = FALSE)
})

test_that("the bootstrap draws whole people, and a saved design works", {
  withr::local_seed(1)
  design <- unserialize(serialize(long_design(data), NULL))
  error <- function(variance) tidy(ps_regress(design, s ~ a, rows = "all", variance = variance))$std.error
  expect_equal(error(variance_bootstrap(300)), error("sandwich"), tolerance = 0.15)
  expect_equal(error("small_sample"), error("sandwich"), tolerance = 0.1)
  expect_output(print(design), "150 people in 4 periods")
})

test_that("wide data have a fit for each period", {
  wide <- merge(data[data$visit == 1, ], data[data$visit == 2, ], "id", suffixes = 1:2)
  wide$group <- wide$id %% 9
  formulas <- list(a1 ~ marker1, a2 ~ marker2 + a1)
  design <- psweight_longitudinal(formulas, wide, numerator = list(~1, ~a1), cluster = "group")
  by_hand <- function(m) {
    chance <- function(formula) running_chance(formula, wide, m)
    m * chance(a1 ~ 1) * chance(a2 ~ a1) / chance(formulas[[1]]) / chance(formulas[[2]])
  }
  reference <- function(m) exact_glm(y2 ~ a1 + a2, wide, by_hand(m), gaussian())$coefficients
  expect_regression(ps_regress(design, y2 ~ a1 + a2), reference, wide$group)
  first <- ps_balance(psweight(formulas[[1]], wide, weight = "ipw"))
  expect_equal(ps_balance(design)$smd[1:2], first$smd, tolerance = 0.02)
  expect_identical(as.character(plot(design)$data$place), c("a1", "a2"))
  started <- psweight_longitudinal(list(a1 ~ marker1, started2 ~ marker2), wide, absorbing = TRUE)
  first_only <- mean(wide$a1) / running_chance(a1 ~ marker1, wide, 1 + 0 * wide$id)
  expect_equal(weights(started)[wide$a1 == 1], first_only[wide$a1 == 1])
  expect_error(psweight_longitudinal(formulas, wide, absorbing = TRUE), "stops at `a2`")
  expect_error(psweight_longitudinal(rev(formulas), wide), "later period")
  expect_error(psweight_longitudinal(formulas, wide, id = "id"), class = "equipoise_error_argument")
  expect_error(psweight_longitudinal(formulas, wide, numerator = list(~1)), class = "equipoise_error_argument")
})

test_that("balance at each period finds a wrong model, and passes a right one", {
  large <- period_data(4000)
  right <- long_design(large, numerator = ~before, censoring = left ~ marker)
  expect_identical(nrow(ps_check(right)), 0L)
  balance <- ps_balance(right)
  expect_gt(min(balance$smd[balance$weight == "unweighted" & balance$covariate == "marker"]), 0.4)
  expect_equal(plot(right, "balance")$data$smd, balance$smd)
  expect_equal(plot(right)$data$largest, c(tapply(weights(right), large$visit, max)), ignore_attr = TRUE)
  expect_true("imbalance" %in% ps_check(long_design(large, a ~ I(marker^3)))$check)
})

test_that("a faulty history is refused with its person", {
  third <- which(data$visit == 3)[[1]]
  refuses <- function(data, fault, ...) {
    error <- expect_error(long_design(data, ...), fault, class = "equipoise_error_history")
    expect_identical(error$person, as.character(period_data()$id[[third]]))
  }
  second <- which(data$visit == 2 & data$id == data$id[[third]])
  change <- function(name, row, value) replace(data, name, list(replace(data[[name]], row, value)))
  refuses(rbind(data, data[third, ]), "more than one row at visit = 3")
  refuses(data[-second, ], "gap before visit = 3")
  refuses(change("marker", third, NA), "missing value at visit = 3")
  refuses(change("left", second, 1), "after dropout", censoring = left ~ marker)
  refuses(change("s", third, 9), "changes `s`", sampling_weights = "s")
  expect_error(long_design(data, absorbing = TRUE), "stops treatment")
  expect_error(long_design(change("id", 1, NA)), "missing, first in row 1")
  expect_error(long_design(transform(data, visit = letters[visit])), class = "equipoise_error_column_type")
  expect_error(long_design(data, site ~ marker), class = "equipoise_error_arm")
  expect_error(long_design(transform(data, a = c("p", "q")[a + 1])), "means yes")
  expect_error(long_design(data, a ~ .), class = "equipoise_error_formula")
  expect_error(psweight_longitudinal(a ~ marker, data), class = "equipoise_error_argument")
  expect_error(ps_regress(long_design(data), Surv(visit, died) ~ a), class = "equipoise_error_survival")
  expect_warning(long_design(data, started ~ marker + before), class = "equipoise_warning_separation")
  expect_warning(ps_regress(long_design(data, numerator = ~ sex + before), y ~ a), "has `sex`,")
})
