test_that("each subgroup and weight gets the interval of its own rows", {
  data <- rbind(cbind(sparse_data(c(40, 50), c(100, 100)), g = "a"), cbind(sparse_data(c(0, 16)), g = "b"))
  table <- tidy(suppressWarnings(psweight(z ~ 1, data, "y", c("ipw", "overlap"), by = "g")))
  expect_identical(table$interval, ifelse(table$subgroup == "a", "Wald", "Newcombe"))
  expect_equal(round(table$conf.high[table$subgroup == "b"], 5), rep(0.12184, 2))
})

test_that("an arm with no events borrows the other's design effect, with clusters and in a survey", {
  data <- transform(sparse_data(c(0, 16)), site = rep(1:105, each = 4), w = 1)
  fits <- list(suppressWarnings(psweight(z ~ 1, data, "y", cluster = "site")))
  if (requireNamespace("survey", quietly = TRUE)) {
    fits[[2]] <- suppressWarnings(psweight(z ~ 1, survey::svydesign(~site, weights = ~w, data = data), "y"))
  }
  # The events fill four sites of four rows, so they count as four.
  size <- 20 / (4 * 105 / 104)
  for (fit in fits) expect_equal(ps_means(fit)$conf.high[[2]], 1 / (1 + size / qt(0.975, 104)^2))
})

test_that("survival at a time is a risk turned over, in every table", {
  data <- transform(sparse_data(c(0, 16)), time = 3 - 2 * y, site = rep(1:105, each = 4))
  data$status <- replace(data$y, 1, 1)
  for (cluster in list(NULL, "site")) {
    risks <- suppressWarnings(psweight(z ~ 1, data, "y", cluster = cluster))
    fit <- suppressWarnings(update(risks, outcome = Surv(time, status) ~ 1, effect = effect_survival(2)))
    expect_equal(c(confint(fit)), -rev(confint(risks)))
    expect_equal(ps_means(fit)$conf.low, 1 - ps_means(risks)$conf.high)
    columns <- c("conf.low", "conf.high", "interval")
    bands <- ps_survival(fit, times = 2, scale = "plain", level = 0.8)
    expect_equal(bands[columns], ps_means(fit, level = 0.8)[columns])
  }
})

test_that("imputations use the pooled risk and its total variance, even if one has no events", {
  skip_if_not_installed("mice")
  data <- transform(sparse_data(c(0, 16)), y = replace(y, 1, NA))
  imputed <- mice::mice(data, m = 4, maxit = 0, printFlag = FALSE)
  imputed$imp$y[] <- list(0, 1, 1, 0)
  fit <- suppressWarnings(psweight(z ~ 1, imputed, "y", effect = "ratio"))
  expect_equal(coef(fit, exponentiate = TRUE)[[1]], 0.025 / 0.04)
  variance <- 0.05 * 0.95 / 20 / 2 + 1.25 * var(c(0, 0.05, 0.05, 0))
  treated <- ps_means(fit)[2, ]
  level <- 2 * pnorm(qt(0.975, treated$df)) - 1
  expect_equal(limits_of(treated), wilson_limits(0.025, 0.025 * 0.975 / variance, level))
  expect_true(all(is.finite(confint(fit))))
})

test_that("a ratio that was saved as missing gets its interval, and a path of thresholds has it too", {
  fit <- sparse_fit(c(0, 16), effect = c("difference", "ratio"))
  path <- ps_trim_path(fit, 0.01)
  fit$inference$estimate[[2]] <- NA
  for (table in list(tidy(fit), path)) expect_equal(round(exp(table$conf.high[[2]]), 3), 4.356)
  expect_output(print(path), "4\\.356")
})

test_engines("a table in a database gets the same intervals", {
  data <- transform(sparse_data(c(2, 16)), x = sin(1:420), visits = y * (1:420 %% 3), part = y * (1:420 %% 3) / 2)
  for (outcome in c("part", "visits", "y")) {
    fits <- suppressWarnings(fit_both(con, z ~ x, data, outcome, list("ipw", tilt_trim(0.03, FALSE))))
    expect_equal(tidy(fits$database), tidy(fits$memory), tolerance = 1e-6)
    expect_equal(arm_events(fits$database), arm_events(fits$memory), tolerance = 1e-6)
  }
  fits$database$samples[[1]]$database$events <- NULL # as version 0.1.0 saved it
  expect_equal(tidy(fits$database), tidy(fits$memory), tolerance = 1e-6)
})
