data <- stack_data()
both <- list(effect_rate(), effect_rate(100, "difference"))

test_that("rates are weighted events over weighted time, with the derivative as their influence", {
  fit <- psweight(z ~ x1 + x2, data, "count", person_time = ~exposure, effect = both)
  expect_case_derivatives(fit, function(s) {
    w <- s * (1 - own_chance(data$z, case_chances(z ~ x1 + x2, data, s)))
    rate <- function(w) sum(w * data$count) / sum(w * data$exposure)
    c(arm_difference(data$z, w, function(w) log(rate(w))), 100 * arm_difference(data$z, w, rate))
  })
  poisson <- glm(count ~ z + offset(log(exposure)), quasipoisson, data, weights = weights(fit))
  expect_equal(unname(coef(update(fit, effect = NULL))), coef(poisson)[["z"]], tolerance = 1e-6)
  means <- ps_means(fit)
  expect_equal(means$events, c(rowsum(weights(fit) * data$count, data$z)))
  expect_equal(means$person_time, c(rowsum(weights(fit) * data$exposure, data$z)))
  expect_equal(means$estimate, 100 * means$events / means$person_time)
  expect_match(format(fit), "Rates: +per 100 units of exposure", all = FALSE)
})

test_that("a time to an event gives the rates of its status over its time", {
  fit <- psweight(arm ~ x1, data, "event", person_time = "exposure", effect = both, cluster = "site", by = "x3")
  timed <- update(fit, outcome = Surv(exposure, event) ~ 1, person_time = NULL)
  expect_equal(tidy(timed), tidy(fit))
  expect_equal(ps_means(timed), ps_means(fit))
})

test_that("a row without person-time has no outcome", {
  data$exposure[1:40] <- NA
  fit <- psweight(z ~ x1, data, "count", person_time = "exposure", censoring = ~x2, effect = c("rate_ratio", "ratio"))
  expect_identical(weights(fit) > 0, seq_len(400) > 40)
  expect_identical(is.na(ps_means(fit)$events), ps_means(fit)$measure == "mean")
})

test_that("few events get the Poisson score limits, on the effective person-time", {
  rare <- data.frame(z = rep(1:0, each = 50), years = 4, y = rep(c(0, 1, 0), c(50, 3, 47)))
  expect_warning(
    fit <- psweight(z ~ 1, rare, "y", person_time = "years", effect = both),
    class = "equipoise_warning_few_events"
  )
  z <- qnorm(0.975)
  limits <- function(x) 100 * (x + z^2 / 2 + c(-1, 1) * z * sqrt(x + z^2 / 4)) / 200
  expect_equal(unname(as.matrix(ps_means(fit)[c("conf.low", "conf.high")])), rbind(limits(3), limits(0)))
  table <- tidy(fit, exponentiate = TRUE)
  expect_identical(table$interval, c("MOVER-R", "Newcombe"))
  expect_identical(table$estimate[[1]], 0)
  expect_equal(table$conf.high[[2]], -1.5 + sqrt(limits(0)[[2]]^2 + (1.5 - limits(3)[[1]])^2))
})

test_that("rates and person-time need each other, and sound values", {
  run <- function(...) psweight(z ~ x1, transform(data, day = Sys.Date(), none = 0 + z * exposure), ...)
  expect_error(run("count", effect = effect_rate()), "person_time", class = "equipoise_error_combination")
  expect_error(run("count", person_time = "exposure", effect = "ratio"), "asks for none")
  expect_error(run(count ~ x1, person_time = "exposure"), class = "equipoise_error_combination")
  expect_error(run("x2", person_time = "exposure"), class = "equipoise_error_outcome_range")
  expect_error(run("count", person_time = "x2"), class = "equipoise_error_negative_time")
  expect_error(run("count", person_time = "day"), "dates", class = "equipoise_error_column_type")
  expect_error(run("count", person_time = "none"), "no person-time")
  expect_error(run("count", effect = list(effect_rate(10), effect_rate(100, "difference"))), "two units")
  expect_error(effect_rate(0), class = "equipoise_error_argument")
  expect_error(effect_rate(scale = "odds"), class = "equipoise_error_argument")
})
