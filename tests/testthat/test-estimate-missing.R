data <- stack_data()
data$seen <- withr::with_seed(2, rbinom(400, 1, plogis(1.2 + 0.8 * data$x1 - 0.5 * data$z)))
data$gappy <- ifelse(data$seen == 1, data$y, NA)
data$lost <- 1 - data$seen

test_that("the weights are divided by the chance of an outcome, and the variance counts both models", {
  fit <- psweight(z ~ x1 + x2, data, "gappy", c("ipw", "overlap"), censoring = ~ x1 + x3)
  expect_case_derivatives(fit, function(s) {
    e <- case_chances(z ~ x1 + x2, data, s)
    w <- s * data$seen / case_chances(seen ~ x1 + x3 + z, data, s) / own_chance(data$z, e)
    vapply(list(1, e * (1 - e)), function(h) arm_difference(data$z, w * h, function(w) weighted.mean(data$y, w)), 0)
  })
  expect_identical(nobs(fit), 400L)
  expect_identical(weights(fit) > 0, data$seen == 1)
  largest <- max(data$seen / case_chances(seen ~ x1 + x3 + z, data, rep(1, 400)))
  expect_match(toString(format(fit)), paste0("Missing: +", sum(data$lost), " outcomes.*", sprintf("%.2f", largest)))
  design <- psweight(z ~ x1 + x2, data, weight = c("ipw", "overlap"))
  expect_same_inference(ps_estimate(design, "gappy", censoring = ~ x1 + x3), fit)
  expect_same_inference(update(fit, censoring = lost ~ x1 + x3), fit)
  expect_same_inference(expect_silent(update(fit, censoring = ~ x1 + x3 + z - 1)), fit)
})

test_that("an outcome model is fitted to the rows with an outcome, and averaged over all of the population", {
  fit <- psweight(z ~ x1 + x2, data, gappy ~ x1 + x2, c("overlap", "treated"), censoring = ~x1)
  expect_case_derivatives(fit, function(s) {
    e <- case_chances(z ~ x1 + x2, data, s)
    w <- s * data$seen / case_chances(seen ~ x1 + z, data, s) / own_chance(data$z, e)
    arm_mean <- function(own, h, target) {
      m <- linear_learner(data[c("x1", "x2")], data$y, data[c("x1", "x2")], s * own * data$seen)
      weighted.mean(m, s * target) + weighted.mean(data$y - m, w * h * own)
    }
    effect <- function(...) arm_mean(data$z, ...) - arm_mean(1 - data$z, ...)
    c(effect(e * (1 - e), e * (1 - e)), effect(e, data$z))
  })
})

test_that("a mark of dropout sets outcomes aside, and other gaps count as random within the arm", {
  data$gappy <- replace(data$y, data$site <= 4 & data$seen == 1, NA)
  expect_message(
    fit <- psweight(z ~ x1, data, "gappy", "ipw", censoring = lost ~ x1, normalize = FALSE), "set aside",
    class = "equipoise_message_censoring"
  )
  data$has <- as.numeric(!is.na(data$gappy) & data$seen == 1)
  expect_case_derivatives(fit, function(s) {
    chance <- case_chances(seen ~ x1 + z, data, s) * case_chances(has ~ z, data, s * data$seen)
    w <- s * data$has / chance / own_chance(data$z, case_chances(z ~ x1, data, s))
    arm_difference(data$z, w, function(w) sum(w * data$y) / sum(s))
  })
})

test_that("events are counted among the rows with an outcome", {
  data$event[data$seen == 0] <- NA
  fit <- psweight(arm ~ x1, data, "event", censoring = ~x1)
  expect_equal(arm_events(fit)$events, unname(c(tapply(data$event, data$arm, sum, na.rm = TRUE))))
  expect_equal(ps_means(fit)$estimate, unname(c(by(cbind(data, w = weights(fit)), data$arm, function(rows) {
    weighted.mean(rows$event, rows$w, na.rm = TRUE)
  }))))
})

test_that("an arm or a subgroup that loses nobody has a factor of 1", {
  data$gappy <- ifelse(data$z == 1 | data$group == "north", data$y, data$gappy)
  fit <- expect_silent(psweight(z ~ x1, data, "gappy", censoring = ~x1, by = "group"))
  plain <- update(fit, outcome = "y", censoring = NULL)
  whole <- data$z == 1 | data$group == "north"
  expect_equal(weights(fit)[whole], weights(plain)[whole], tolerance = 1e-7)
  expect_equal(tidy(fit)[1, ], tidy(plain)[1, ])
})

test_that("the checks see the censoring model", {
  data$gappy[data$group == "west"] <- NA
  expect_warning(psweight(z ~ x1, data, "gappy", censoring = ~group), "never have an outcome")
  data$gappy[match("west", data$group)] <- 5
  fit <- suppressWarnings(psweight(z ~ x1, data, "gappy", censoring = ~group))
  expect_true(all(c("extreme_censoring", "extreme_weights") %in% ps_check(fit)$check))
  data$copy <- data$x1
  expect_message(update(fit, data = data, censoring = ~ x1 + copy), "`copy` from the censoring model")
})

test_that("truncation counts the weights that it capped, not those that the factor raised", {
  fit <- psweight(z ~ x1, data, "gappy", tilt_truncate(0.9), censoring = ~x1)
  expect_match(ps_check(fit)$message, "capped 40 of 400 weights at [0-9.]+[.] ", all = FALSE)
})

test_that("a table of counts gives the result of its people", {
  data$people <- 1 + data$site %% 3
  run <- function(...) psweight(z ~ x1, ..., outcome = "gappy", censoring = ~x1, effect = c("difference", "quantile"))
  counted <- run(data, frequency_weights = "people")
  expect_equal(tidy(counted), tidy(run(data[rep(1:400, data$people), ])), tolerance = 1e-6)
  expect_match(format(counted), paste0("Missing: +", sum(data$people * data$lost), " outcomes"), all = FALSE)
})
