local_small_samples()

all_effects <- function(at, ties = "breslow") list(effect_hazard_ratio(ties), effect_survival(at), effect_rmst(at))

test_that("a case worked by hand is reproduced", {
  # The arm 1 falls to 6/8 at time 1 and to 2/8 at 2. The arm 0 falls to 4/6 at 3.
  fit <- survival_by_hand(effect = list(effect_survival(c(0, 0.5, 2, 4)), effect_rmst(c(0.5, 4))))
  means <- ps_means(fit)
  expect_equal(means$estimate[means$arm == "1"], c(1, 1, 1 / 4, 1 / 4, 0.5, 1 + 3 / 4 + 2 / 4))
  expect_equal(means$estimate[means$arm == "0"], c(1, 1, 1, 2 / 3, 0.5, 3 + 2 / 3))
  expect_equal(tidy(fit)$time, c(0, 0.5, 2, 4, 0.5, 4))
  expect_equal(tidy(fit)$std.error[1:2], c(0, 0))

  # The score equation, with r the hazard ratio and the events at times 1, 2 and 3.
  equation <- function(r) 6 - 2 * 8 * r / (8 * r + 8) - 4 * 6 * r / (6 * r + 6) - 2 * 2 * r / (2 * r + 6)
  expect_equal(unname(coef(survival_by_hand())), log(uniroot(equation, c(1, 50), tol = 1e-12)$root))
})

test_that("the rotterdam results are reproduced", {
  skip_if_not_installed("survival")
  result <- tidy(rotterdam_fit())
  expect_identical(result$effect, "hazard_ratio")
  expect_equal(round(c(result$estimate, result$std.error), 6), c(-0.133716, 0.082961))
  expect_equal(round(tidy(rotterdam_fit(variance = "fixed"))$std.error, 6), 0.091302)
})

test_that("estimates and fixed variances are those of coxph() and survfit()", {
  skip_if_not_installed("survival")
  data <- survival_data()
  weights <- list("stabilized", "overlap", tilt_trim(0.15))
  for (treatment in c("z", "arm")) {
    data$a <- factor(data[[treatment]])
    for (ties in c("breslow", "efron")) {
      fit <- survival_fit(data,
        formula = reformulate(c("x1", "x2"), treatment), outcome = Surv(day, status) ~ 1, weight = weights,
        effect = all_effects(4, ties), variance = "fixed", sampling_weights = "s"
      )
      for (weight in names(fit$spec$weight)) {
        kept <- transform(data, w = weights(fit, weight = weight))[weights(fit, weight = weight) > 0, ]
        cox <- survival::coxph(survival::Surv(day, status) ~ a, kept, weights = w, ties = ties, robust = TRUE)
        own <- which(tidy(fit)$weight == weight)[seq_along(coef(cox))]
        expect_equal(unname(coef(fit)[own]), unname(coef(cox)), tolerance = 1e-7)
        expect_same_covariance(vcov(fit)[own, own, drop = FALSE], vcov(cox))

        curves <- survival::survfit(survival::Surv(day, status) ~ a, kept, weights = w, robust = TRUE)
        at <- summary(curves, times = 4, rmean = 4)
        means <- split(ps_means(fit)[ps_means(fit)$weight == weight, ], ~measure)
        expect_equal(means$survival$estimate, at$surv)
        expect_equal(means$survival$std.error, at$std.err)
        expect_equal(means$rmst$estimate, unname(at$table[, "rmean"]))
      }
    }
  }
})

test_that("influence values are the numerical derivatives of the whole analysis in the case weights", {
  skip_on_cran()
  skip_if_not_installed("survival")
  data <- survival_data(50, seed = 2)
  x <- cbind(1, data$x1, data$x2)
  control <- list(epsilon = 1e-15, maxit = 99)
  for (link in c("logit", "probit")) {
    ties <- if (link == "logit") "breslow" else "efron"
    estimate <- function(s) {
      e <- glm.fit(x, data$z, s, family = quasibinomial(link), control = control)$fitted.values
      ipw <- s / ifelse(data$z == 1, e, 1 - e)
      weights <- list(ipw * ave(s, data$z, FUN = sum) / sum(s), ipw * e * (1 - e))
      unlist(lapply(weights, function(w) survival_reference(data$day, data$status, data$z, w, 3.5, ties)))
    }
    fit <- survival_fit(data,
      formula = z ~ x1 + x2, outcome = Surv(day, status) ~ 1, weight = c("stabilized", "overlap"), score = link,
      effect = all_effects(3.5, ties), sampling_weights = "s"
    )
    influence <- numerical_influence(estimate, data$s)
    expect_equal(unname(coef(fit)), estimate(data$s), tolerance = 1e-7)
    expect_equal(unname(ps_influence(fit)), influence, tolerance = 1e-5)
    expect_same_covariance(vcov(update(fit, cluster = "site")), stack_covariance(influence, data$site), 1e-5)
  }
})

test_that("so they are with three arms, and with the weights held fixed", {
  skip_if_not_installed("survival")
  data <- survival_data(45, seed = 3)
  arm <- as.integer(data$arm)
  design <- stack_design(arm ~ x1, data)
  fit <- survival_fit(data, formula = arm ~ x1, outcome = Surv(day, status) ~ 1, effect = all_effects(3, "efron"))
  against_first <- !grepl("vs b", tidy(fit)$contrast)
  estimate <- function(w) survival_reference(data$day, data$status, arm, w, 3, "efron")
  refitted <- function(s) {
    model <- stack_score_model(design, arm, "logit", s)
    e <- model$scores(model$beta)
    estimate(s / rowSums(1 / e) / e[cbind(seq_along(arm), arm)])
  }
  expect_equal(unname(ps_influence(fit)[, against_first]), numerical_influence(refitted, rep(1, 45)), tolerance = 1e-6)
  fixed <- ps_influence(update(fit, variance = "fixed"))
  expect_equal(unname(fixed[, against_first]), numerical_influence(estimate, weights(fit)), tolerance = 1e-6)
})

test_that("subgroups, surveys and the bootstrap work as for any outcome", {
  data <- survival_data(600)
  fit <- survival_fit(data, effect = all_effects(3), by = "group")
  north <- survival_fit(data[data$group == "north", ], effect = all_effects(3))
  columns <- c("estimate", "std.error")
  expect_equal(tidy(fit)[tidy(fit)$subgroup == "north", columns], tidy(north)[columns], ignore_attr = TRUE)

  withr::local_seed(1)
  plain <- survival_fit(data, effect = all_effects(3))
  boot <- update(plain, variance = variance_bootstrap(1000))
  expect_lt(max(abs(tidy(boot)$std.error / tidy(plain)$std.error - 1)), 0.1)

  skip_if_not_installed("survey")
  design <- survey::svydesign(~site, weights = ~s, data = data)
  expect_equal(vcov(update(plain, data = design)), vcov(update(plain, cluster = "site", sampling_weights = "s")))
})

test_that("the units of time, the order of rows and rounding in the times change nothing", {
  data <- survival_data()
  fit <- survival_fit(data, outcome = Surv(day, status) ~ 1, effect = all_effects(3, "efron"))
  data$tiny <- 1e-12 * ((data$day + data$x1) - data$x1)
  expect_gt(length(unique(data$tiny)), length(unique(data$day)))
  other <- survival_fit(data[400:1, ], outcome = Surv(tiny, status) ~ 1, effect = all_effects(3e-12, "efron"))
  expect_equal(unname(coef(other) * c(1, 1, 1e12)), unname(coef(fit)))
  expect_equal(tidy(other)$std.error * c(1, 1, 1e12), tidy(fit)$std.error)
})

test_that("a huge hazard ratio is found, and a curve may fall to zero", {
  skip_if_not_installed("survival")
  data <- data.frame(z = rep(1:0, each = 200), time = c(1:199, 201, 200, 202:400), status = 1)
  cox <- survival::coxph(survival::Surv(time, status) ~ z, data, iter.max = 50)
  expect_equal(unname(coef(survival_fit(data, formula = z ~ 1))), unname(coef(cox)), tolerance = 1e-6)
  means <- ps_means(survival_fit(data, formula = z ~ 1, effect = list(effect_survival(201), effect_rmst(201))))
  own <- data$time[1:200]
  expect_equal(means$estimate[means$arm == "1"], c(0, mean(own)))
  expect_equal(means$std.error[means$arm == "1"], c(0, sqrt(sum((own - mean(own))^2)) / 200))
})

test_that("an arm with no events, and a time after a curve has reached 0, have survfit()'s estimates", {
  skip_if_not_installed("survival")
  data <- data.frame(z = rep(0:1, each = 4), time = c(9, 9, 9, 9, 1, 2, 3, 4), status = rep(0:1, each = 4))
  fit <- suppressWarnings(
    psweight(z ~ 1, data, Surv(time, status) ~ 1, effect = list(effect_survival(8), effect_rmst(8)))
  )
  expect_equal(unname(coef(fit)), c(0 - 1, mean(1:4) - 8))
})

test_that("what has no estimate is an error that names the cause", {
  expect_error(survival_by_hand(effect = effect_survival(9)), "ends\\s+at\\s+4", class = "equipoise_error_follow_up")
  expect_error(survival_by_hand(effect = effect_rmst(4.001)), class = "equipoise_error_follow_up")
  expect_error(survival_by_hand(status = 1:6 < 3), '"0"', class = "equipoise_error_no_events")
  expect_error(survival_by_hand(time = c(1, 2, 2.5, 1, 3, 5)), class = "equipoise_error_infinite_hazard_ratio")
  expect_error(survival_by_hand(time = c(6, 7, 8, 1, 3, 5)), class = "equipoise_error_infinite_hazard_ratio")
  expect_true(is.finite(coef(survival_by_hand(time = c(1, 2, 3, 1, 3, 5), effect = effect_hazard_ratio("efron")))))
  expect_error(survival_by_hand(time = c(-1, 2:6)), class = "equipoise_error_negative_time")
  expect_error(survival_fit(outcome = Surv(x3, time, status) ~ 1), class = "equipoise_error_survival")
  expect_error(survival_fit(effect = "difference"), class = "equipoise_error_combination")
  expect_error(survival_fit(outcome = "y", effect = effect_rmst(1)), class = "equipoise_error_combination")
  expect_error(ps_means(survival_fit()), class = "equipoise_error_combination")
})

test_that("a weight that trims away an arm's long times leaves the other weights computed", {
  data <- survival_data()
  data$time[abs(qlogis(fitted(survival_fit(data)))) > 1.5] <- 50
  expect_warning(
    fit <- survival_fit(data, weight = list("overlap", tilt_trim(0.25)), effect = effect_rmst(20)),
    class = "equipoise_warning_follow_up"
  )
  expect_identical(is.na(tidy(fit)$estimate), c(FALSE, TRUE))
})

test_that("the effects check their arguments", {
  for (times in list(NULL, "5", NA_real_, Inf, numeric(), c(1, 1))) {
    expect_error(effect_survival(times), class = "equipoise_error_argument")
  }
  expect_error(effect_survival(), class = "equipoise_error_argument")
  expect_error(effect_rmst(), class = "equipoise_error_argument")
  expect_error(effect_rmst(0), class = "equipoise_error_argument")
  expect_error(effect_survival(c(1, -1)), class = "equipoise_error_negative_time")
  expect_error(effect_hazard_ratio("exact"), class = "equipoise_error_argument")
  expect_error(survival_by_hand(effect = "rmst"), "effect_rmst(5)", fixed = TRUE, class = "equipoise_error_argument")
  expect_error(survival_by_hand(effect = list("hazard_ratio", effect_hazard_ratio("efron"))), "two hazard ratios")
  expect_error(survival_by_hand(effect = list(effect_rmst(1:2), effect_rmst(2:3))), "twice")
})

test_that("effects can be joined by c(), and print with their events", {
  fit <- survival_by_hand(effect = c("hazard_ratio", effect_survival(2:3), effect_rmst(4)))
  expect_named(coef(fit), c("ipw:hazard_ratio", "ipw:survival:2", "ipw:survival:3", "ipw:rmst:4"))
  expect_output(print(survival_by_hand(status = 1 * (1:6 != 4))), "3 with z = 1, 2 with z = 0 (status 1)", fixed = TRUE)
  expect_output(print(fit), "Breslow's rule.*Marginal hazard ratio.*Difference in survival.*restricted mean")
  expect_output(print(effect_survival(c(1, 5))), "survival at 1, 5")
})
