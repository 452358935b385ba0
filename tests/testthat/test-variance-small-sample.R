small_fit <- function(...) suppressWarnings(psweight(..., variance = "small_sample"))
small_formula <- z ~ x1 + x2 + x3

expect_small_stack <- function(formula, data, outcome, weights, reference = weights, ..., family = NULL,
                               cluster = NULL, sampling_weights = NULL) {
  fit <- small_fit(formula, data, outcome, weights, ..., cluster = cluster, sampling_weights = sampling_weights)
  expect_matches_stack(fit, stack_analysis(
    formula, data, outcome, reference, ...,
    family = family, variance = "small_sample", cluster = if (!is.null(cluster)) data[[cluster]],
    s = if (is.null(sampling_weights)) rep(1, nrow(data)) else data[[sampling_weights]]
  ))
}

test_that("birthwt has the values of a brute-force solution", {
  skip_if_not_installed("MASS")
  births <- transform(MASS::birthwt, ward = age %% 12)
  formula <- smoke ~ age + lwt + factor(race) + ptl + ht + ui
  found <- rbind(
    tidy(small_fit(formula, births, "bwt", c("ipw", "treated", "overlap"))),
    tidy(small_fit(formula, births, update(formula, bwt ~ .))),
    tidy(small_fit(formula, births, "bwt", cluster = "ward"))
  )
  expect_equal(round(found$estimate, 4), c(-244.5964, -394.3598, -342.8210, -340.0252, -342.8210))
  expect_equal(round(found$std.error, 4), c(109.2149, 110.8557, 107.9941, 112.7455, 111.2257))
  expect_equal(round(found$df, 4), c(68.3840, 59.4617, 135.8740, 135.8740, 10.0692))
  expect_equal(found$conf.high, found$estimate + qt(0.975, found$df) * found$std.error)
})

test_that("it is the formula on numerical Jacobians, for rows and for clusters", {
  skip_on_cran()
  data <- stack_data(120)
  smooth <- c("ipw", "treated", "control", "overlap", "matching", "entropy")
  for (cluster in list(NULL, "site")) {
    expect_small_stack(small_formula, data, y ~ 1, smooth, cluster = cluster)
    expect_small_stack(
      small_formula, data, y ~ x1 + x2, list(tilt_trim(0.15), tilt_trim(0.15, FALSE), "treated"),
      list(stack_trim(0.15), stack_trim(0.15, FALSE), "treated"),
      family = "gaussian", cluster = cluster, sampling_weights = "s"
    )
    expect_small_stack(
      small_formula, data, event ~ x1, c("ipw", "overlap"),
      family = "binomial", score = "probit", effect = c("difference", "ratio"), normalize = FALSE, cluster = cluster
    )
    expect_small_stack(arm ~ x1 + x2, data, y ~ x1, c("ipw", "overlap"), family = "gaussian", cluster = cluster)
  }
})

test_that("a cluster of several blocks of rows has the same formula", {
  skip_on_cran()
  expect_small_stack(small_formula, stack_data(1500), y ~ 1, "overlap", cluster = "stratum")
})

test_that("stabilized weights have ipw's, and known scores the variance of a weighted mean", {
  data <- stack_data(100)
  both <- tidy(small_fit(small_formula, data, "y", c("ipw", "stabilized")))
  expect_equal(both$std.error[[1]], both$std.error[[2]])
  given <- ps_means(small_fit(z ~ 1, data, "y", "ipw", score = score_given(rep(0.5, 100))))
  y <- data$y[data$z == 0]
  expect_equal(given$std.error[[1]], sqrt(sum((y - mean(y))^2)) / (length(y) - 0.5))
  expect_equal(given$df[[1]], length(y) - 1)
})

test_that("survival takes a refit for each unit, in effects and in curves", {
  skip_if_not_installed("survival")
  data <- transform(stack_data(150), time = exposure * y, status = as.integer(s < 4), ward = site %% 10)
  analyse <- function(data, ...) {
    effects <- list("hazard_ratio", effect_survival(5))
    suppressWarnings(psweight(small_formula, data, Surv(time, status) ~ 1, effect = effects, ...))
  }
  fit <- analyse(data, cluster = "ward", variance = "small_sample")
  halved <- sapply(0:9, function(g) coef(analyse(transform(data, s = 1 - (ward == g) / 2), sampling_weights = "s")))
  expect_equal(vcov(fit), tcrossprod(2 * (halved - coef(fit))), tolerance = 1e-4)
  expect_equal(ps_survival(fit, times = 5)[c("std.error", "df")], ps_means(fit)[c("std.error", "df")])
  by_group <- analyse(data, by = "group", variance = "small_sample")
  expect_equal(sort(ps_survival(by_group, times = 5)$std.error), sort(ps_means(by_group)$std.error))

  custom <- analyse(data, cluster = "ward", variance = "small_sample", weight = tilt_custom(function(e) e * (1 - e)))
  expect_equal(unname(vcov(custom)), unname(vcov(fit)), tolerance = 1e-5)

  large <- data[rep(1:150, 34), ]
  expect_error(analyse(large, variance = "small_sample"), "5,000", class = "equipoise_error_limit")
})

test_that("a unit with leverage 1 never gets a small interval", {
  data <- stack_data(120)
  lone <- small_fit(z ~ x1, transform(data, z = site == 1), "y", cluster = "site")
  expect_true(is.na(tidy(lone)$conf.low))

  data$rare <- seq_len(120) %in% c(which(data$z == 1)[1], which(data$z == 0)[1:5])
  expect_error(small_fit(z ~ x1, data, y ~ rare), class = "equipoise_error_leverage")
  # Two treated wards, and an outcome model that tells them apart
  wards <- transform(data, z = site %% 6 < 2, ward = site %% 6, beds = (site %% 6) %% 4)
  expect_error(small_fit(z ~ x1, wards, y ~ beds, cluster = "ward"), class = "equipoise_error_leverage")
  # Here each cluster has a contrast of its own.
  expect_gt(tidy(small_fit(z ~ x1, data, y ~ factor(stratum), cluster = "stratum"))$std.error, 0.05)
})

test_that("subgroups are compared by Welch's F, and contrasts have the matching t", {
  data <- stack_data(240)
  fit <- small_fit(small_formula, data, "y", by = "group")
  table <- tidy(fit)
  apart <- do.call(rbind, lapply(split(data, data$group), function(own) tidy(small_fit(small_formula, own, "y"))))
  expect_equal(table[c("std.error", "df")], apart[c("std.error", "df")], ignore_attr = TRUE)

  # oneway.test() is Welch's test, on samples that have given means, variances of the mean and degrees of freedom.
  df <- c(5, 11, 8)
  fit$inference$df[1:3] <- df
  sample_with <- function(mean, se, n) mean + se * sqrt(n) * c(scale(seq_len(n)))
  samples <- Map(sample_with, table$estimate, table$std.error, df + 1)
  welch <- oneway.test(values ~ ind, stack(setNames(samples, 1:3)))
  expect_equal(
    unlist(ps_joint_test(fit)[c("statistic", "df1", "df2", "p.value")]),
    c(welch$statistic, welch$parameter, welch$p.value),
    ignore_attr = TRUE
  )
  pair <- ps_contrast(fit, setNames(c(1, -1), table$term[1:2]))
  expect_equal(pair$p.value, t.test(samples[[1]], samples[[2]])$p.value)

  crossed <- small_fit(small_formula, data, "y", by = "group", cluster = "site")
  expect_equal(ps_joint_test(crossed)$df2, min(tidy(crossed)$df))
})

test_that("the difference of two arms' means is the effect, with its degrees of freedom", {
  fit <- small_fit(arm ~ x1, stack_data(150), "y", cluster = "site")
  contrast <- ps_contrast(fit, setNames(c(-1, 1), ps_means(fit)$term[1:2]))
  expect_equal(contrast[c("df", "conf.low")], tidy(fit)[1, c("df", "conf.low")], ignore_attr = TRUE)
  expect_equal(ps_joint_test(fit)$df2, min(tidy(fit)$df[1:2]))
})

test_that("imputations pool it, and influence values add up to it", {
  data <- stack_data(100)
  frames <- lapply(1:3, function(i) transform(data, x2 = replace(x2, 1:10, x2[1:10 + 10 * i])))
  each <- do.call(rbind, lapply(frames, function(frame) tidy(small_fit(small_formula, frame, "y"))))
  pooled <- tidy(small_fit(small_formula, frames, "y"))
  expect_equal(pooled$std.error^2, mean(each$std.error^2) + 4 / 3 * var(each$estimate))
  expect_lt(pooled$df, min(each$df))

  fit <- small_fit(small_formula, data, "y", cluster = "site")
  expect_equal(crossprod(rowsum(ps_influence(fit), data$site)), vcov(fit))
})

test_that("what has no leverages is refused, with what to use", {
  data <- stack_data(100)
  learner <- score_learner(function(x, treatment, new_x) rep(0.5, nrow(new_x)))
  expect_error(small_fit(z ~ x1, data, "y", score = learner), "bootstrap", class = "equipoise_error_combination")
  expect_error(small_fit(z ~ x1, data, "y", effect = "quantile"), "bootstrap", class = "equipoise_error_combination")
  advice <- function(...) {
    with(ps_check(suppressWarnings(psweight(z ~ x1, data[1:50, ], "y", ...))), message[check == "small_sample"])
  }
  expect_match(advice(), "update(fit, variance = \"small_sample\")", fixed = TRUE)
  expect_false(grepl("update", advice(effect = "quantile")))
  expect_match(advice(variance = "small_sample"), "allows for that")
  skip_if_not_installed("survey")
  design <- survey::svydesign(~site, weights = ~s, data = data)
  expect_error(small_fit(z ~ x1, design, "y"), "sampling_weights", class = "equipoise_error_combination")
})
