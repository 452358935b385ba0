local_small_samples()

evalue_by_hand <- function(ratio) max(ratio, 1 / ratio) + sqrt(max(ratio, 1 / ratio) * (max(ratio, 1 / ratio) - 1))
risk_ratios <- function(table) unlist(table[c("risk_ratio", "conf.low", "conf.high")], use.names = FALSE)
ratios_of <- function(fit) exp(unname(c(coef(fit), confint(fit))))

test_that("NHEFS has the E-values of the EValue package", {
  table <- ps_evalue(sensitivity_nhefs())
  expect_identical(names(table)[1:4], c("term", "risk_ratio", "evalue", "evalue_limit"))
  expect_equal(c(table$evalue[[2]], table$evalue_limit[[2]]), c(2.31062, 1.99390), tolerance = 1e-5)
})

test_that("a risk ratio of 2, or of a half, has the E-value 2 + sqrt(2)", {
  data <- data.frame(z = rep(1:0, each = 100), y = rep(c(1, 0, 1, 0), c(40, 60, 20, 80)))
  limit <- 2 * exp(-qnorm(0.975) * sqrt(0.6 / 40 + 0.8 / 20))
  for (treated in 0:1) {
    table <- ps_evalue(psweight(z ~ 1, data, "y", effect = c("ratio", "difference"), treated = treated))
    expect_equal(table$evalue, rep(2 + sqrt(2), 2))
    expect_equal(table$evalue_limit, rep(evalue_by_hand(limit), 2))
  }
  expect_identical(ps_evalue(psweight(z ~ 1, data, "y", level = 0.9999))$evalue_limit, 1)
})

test_that("a risk difference gets the ratio and interval that a risk ratio would", {
  data <- transform(core_data(), few = as.double(seq_along(z) %% 45 == 0), none = event * (1 - z))
  data$clinic <- rep(1:40, 10)
  variants <- list(
    list(data, "few"), list(data, "none"), list(data, event ~ x, cluster = "clinic", by = "flag"),
    list(data, "event", variance = variance_bootstrap(50))
  )
  for (variant in variants) {
    fit <- suppressWarnings(do.call(psweight, c(z ~ x, variant, list(effect = c("difference", "ratio")))))
    table <- ps_evalue(fit)
    is_difference <- tidy(fit)$effect == "difference"
    expect_equal(risk_ratios(table[is_difference, ]), risk_ratios(table[!is_difference, ]))
  }
})

test_that("over imputations it is the ratio of the pooled risks, with Rubin's variance", {
  frames <- lapply(1:3, function(i) transform(core_data(), x = x + (seq_along(x) %% 7 == i)))
  fit <- psweight(z ~ x, frames, "event")
  risks <- ps_means(fit)$estimate
  table <- ps_evalue(fit)
  expect_equal(table$risk_ratio, risks[[2]] / risks[[1]])
  # Pooling the log ratios instead differs only in the second order.
  expect_equal(risk_ratios(table), ratios_of(update(fit, effect = "ratio")), tolerance = 1e-3)
})

test_that("an odds ratio is converted as `rare` says, or as a message says", {
  data <- transform(core_data(1000), few = as.double(y > 2.8 + z))
  fit <- psweight(z ~ x, data, "event", effect = "odds_ratio")
  expect_equal(risk_ratios(expect_silent(ps_evalue(fit, rare = TRUE))), ratios_of(fit))
  expect_equal(risk_ratios(ps_evalue(fit, rare = FALSE)), sqrt(ratios_of(fit)))
  expect_message(table <- ps_evalue(fit), "common")
  expect_equal(table$risk_ratio, sqrt(ratios_of(fit)[[1]]))
  fit <- update(fit, outcome = "few")
  expect_message(table <- ps_evalue(fit), "to be rare")
  expect_equal(table$risk_ratio, ratios_of(fit)[[1]])
  expect_error(ps_evalue(fit, rare = "yes"), class = "equipoise_error_argument")
})

test_that("a hazard ratio is converted, and survival gives the ratio of the risks", {
  data <- transform(core_data(), time = rexp(400, exp(0.7 * z + 0.3 * x)), status = 1)
  fit <- psweight(z ~ x, data, Surv(time, status) ~ 1)
  hazard <- ratios_of(fit)
  expect_equal(risk_ratios(ps_evalue(fit, rare = TRUE)), hazard)
  expect_message(table <- ps_evalue(fit), "common")
  expect_equal(risk_ratios(table), (1 - 0.5^sqrt(hazard)) / (1 - 0.5^sqrt(1 / hazard)))

  # With no censoring, the risk by a time is a binary outcome's.
  for (time in c(0.03, 1)) {
    curves <- suppressWarnings(update(fit, effect = list(effect_survival(time), effect_rmst(1))))
    expect_message(table <- ps_evalue(curves), "Left out the difference in restricted mean")
    data$dead <- as.double(data$time <= time)
    binary <- suppressWarnings(psweight(z ~ x, data, "dead", effect = "ratio"))
    expect_equal(risk_ratios(table), ratios_of(binary))
  }
  expect_error(ps_evalue(update(fit, effect = effect_rmst(1))), "There is no E-value")
})

test_that("differences in rates and in cumulative risks get their ratios, and a period is named", {
  data <- transform(core_data(), time = rexp(400, exp(0.7 * z + 0.3 * x)), status = as.double(count > 0))
  fit <- psweight(z ~ x, data, Surv(time, status) ~ 1, effect = list(
    effect_rate(scale = "difference"), effect_risk(1), effect_rate(), effect_risk(1, scale = "ratio")
  ))
  table <- ps_evalue(fit)
  expect_equal(risk_ratios(table[1:2, ]), risk_ratios(table[3:4, ]))
  expect_equal(table$risk_ratio[3:4], exp(unname(coef(fit)[3:4])))
  periods <- update(fit, effect = effect_hazard_ratio(breaks = 0.5))
  expect_match(format(ps_evalue(periods, rare = FALSE)), "hazard ratio in the period .*0.5")
  expect_error(ps_evalue(psweight(z ~ x, data, "y", effect = effect_quantile())), "no E-value .* quantiles")
})

test_that("a difference in means is standardised within its subgroup and its two arms", {
  data <- transform(core_data(), s = 1 + dose)
  fit <- psweight(site ~ x, data, "y", list(tilt_truncate(0.9), "ipw"), by = "flag", sampling_weights = "s")
  last <- utils::tail(tidy(fit), 1)
  variances <- vapply(strsplit(last$contrast, " vs ")[[1]], function(arm) {
    own <- data$flag & data$site == arm
    c(cov.wt(cbind(data$y[own]), weights(fit, "ipw")[own], method = "ML")$cov)
  }, 0)
  expected <- exp((0.91 * last$estimate + c(0, -1.78, 1.78) * last$std.error) / sqrt(mean(variances)))
  expect_equal(risk_ratios(utils::tail(ps_evalue(fit), 1)), expected)
})

test_that("a ratio of means needs an outcome that is never negative", {
  data <- transform(core_data(), size = exp(y / 3), shifted = y + 2)
  fit <- psweight(z ~ x, data, "size", effect = "ratio")
  expect_equal(ps_evalue(fit)$evalue, evalue_by_hand(exp(coef(fit)[[1]])))
  expect_error(ps_evalue(update(fit, outcome = "shifted")), class = "equipoise_error_outcome_range")
})

test_that("every conversion that an effect names exists", {
  expect_setequal(setdiff(unlist(lapply(effect_definitions, `[[`, "evalue")), names(evalue_conversions)), character())
})
