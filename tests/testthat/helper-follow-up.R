# A cohort in whole days, so that many times are tied. `cause` is 0, 1 or 2, and `status` is 1 for either cause. Some
# rows `drop` out, the more so with `x1`, and the study ends at 12. Half have a late `entry`. `s` is a case weight.
cohort_data <- function(n = 300, seed = 1) {
  withr::local_seed(seed)
  data <- data.frame(x1 = rnorm(n), x2 = rbinom(n, 1, 0.5), s = runif(n, 0.5, 2), site = seq_len(n) %% 25)
  data$z <- rbinom(n, 1, plogis(0.6 * data$x1 - 0.4 * data$x2))
  data$arm <- letters[1L + data$z + (data$z == 1 & runif(n) < 0.5)]
  ends <- cbind(rexp(n, 0.06 * exp(0.6 * data$x1)), rexp(n, 0.1 * exp(0.5 * data$x1 - 0.4 * data$z)), rexp(n, 0.06), 12)
  first <- max.col(-ends, "first")
  data$time <- ceiling(ends[cbind(seq_len(n), first)])
  data$cause <- c(0, 1, 2, 0)[first]
  data$status <- as.integer(data$cause > 0)
  data$drop <- as.integer(first == 1L)
  data$entry <- floor(runif(n) * pmin(data$time, 5)) * rbinom(n, 1, 0.5)
  data
}

cohort_fit <- function(data = cohort_data(), ..., formula = z ~ x1 + x2, outcome = Surv(time, cause) ~ 1, event = 1) {
  psweight(formula, data, outcome = outcome, event = event, ...)
}

# Each row cut at every day, with its weight `w` divided by its chance of not having dropped out, by coxph().
split_cohort <- function(data, w, entry = 0 * w, lost = data$drop) {
  data <- cbind(data, w = w, from = entry, lost = lost)
  do.call(rbind, lapply(split(data, data$z), function(arm) {
    model <- survival::coxph(
      survival::Surv(from, time, lost) ~ x1 + x2, arm, ties = "breslow", eps = 1e-11, model = TRUE
    )
    baseline <- survival::basehaz(model, centered = FALSE)
    hazard <- stats::stepfun(baseline$time, c(0, baseline$hazard))
    rows <- arm[rep(seq_len(nrow(arm)), arm$time - arm$from), ]
    rows$start <- rows$from + sequence(arm$time - arm$from) - 1
    rows$w <- rows$w * exp(c(exp(cbind(rows$x1, rows$x2) %*% coef(model))) * (hazard(rows$start) - hazard(rows$from)))
    rows$cause[rows$start + 1 < rows$time] <- 0
    transform(rows, entry = start, time = start + 1)
  }))
}

# Each arm's risk, time lost, survival and restricted mean at a time by survfit(), and the log hazard ratio by coxph().
cohort_reference <- function(rows, at, ties = "breslow") {
  rows$id <- seq_len(nrow(rows))
  w <- id <- NULL # columns of the rows
  by_arm <- vapply(split(rows, rows$z), function(arm) {
    curve <- survival::survfit(
      survival::Surv(entry, time, factor(cause, 0:2)) ~ 1, arm,
      weights = w, id = id, se.fit = FALSE
    )
    levels <- rbind(c(0, 1), curve$pstate[curve$time <= at, 2:1])
    c(rbind(levels[nrow(levels), ], diff(c(0, curve$time[curve$time <= at], at)) %*% levels))
  }, double(4))
  cox <- survival::coxph(
    survival::Surv(entry, time, cause == 1) ~ z, rows,
    weights = w, ties = ties, robust = FALSE, eps = 1e-11
  )
  unname(c(by_arm[, 2] - by_arm[, 1], coef(cox)))
}

reference_effects <- function(at, ties = "breslow") {
  list(effect_risk(at), effect_time_lost(at), effect_survival(at), effect_rmst(at), effect_hazard_ratio(ties))
}

# The influence values must give the estimates' derivatives along some directions in the log case weights.
expect_cohort_derivatives <- function(data, ...) {
  fit <- function(s) cohort_fit(replace(data, "s", list(s)), sampling_weights = "s", ...)
  influence <- ps_influence(fit(data$s))
  for (direction in list(sin(seq_len(nrow(data))), data$drop * data$x1 + data$time / 12)) {
    slope <- (coef(fit(data$s * exp(1e-4 * direction))) - coef(fit(data$s * exp(-1e-4 * direction)))) / 2e-4
    testthat::expect_equal(c(direction %*% influence) / unname(slope), rep(1, length(slope)), tolerance = 1e-5)
  }
}

# A curve's figures must be those that effect_risk() and effect_survival() get from each row's influence value.
expect_cohort_curves <- function(fit, times = c(2, 5, 9), whole = TRUE) {
  means <- ps_means(update(fit, effect = list(effect_risk(times), effect_survival(times))))
  for (risk in c(TRUE, FALSE)) {
    curves <- ps_survival(fit, times = if (!whole) times, risk = risk)
    own <- means[means$measure == if (risk) "risk" else "survival", ]
    key <- function(table) paste(table$weight, table$subgroup, table$arm, table$time)
    curves <- curves[match(key(own), key(curves)), ]
    testthat::expect_equal(curves$estimate, own$estimate)
    testthat::expect_equal(curves$std.error, own$std.error, tolerance = 1e-7)
  }
}

mgus2_fit <- function(...) {
  data <- survival::mgus2
  data$cause <- ifelse(data$pstat == 1, 1, 2 * data$death)
  data <- data[stats::complete.cases(data[c("age", "hgb", "creat", "mspike")]), ]
  psweight(sex == "M" ~ age + hgb + log(creat) + mspike, data, weight = c("ipw", "overlap"), ...)
}
