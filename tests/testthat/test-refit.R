local_small_samples()

test_that("ps_estimate() equals the analysis in one call", {
  data <- core_data()
  design <- psweight(core_formula, data, weight = core_weights(), level = 0.9)
  expect_identical(tidy(ps_estimate(design, "y")), tidy(psweight(core_formula, data, "y", core_weights(), level = 0.9)))
  expect_identical(
    tidy(ps_estimate(design, event ~ x, effect = "ratio", variance = "zhou2020", normalize = FALSE)),
    tidy(psweight(core_formula, data, event ~ x, core_weights(),
      effect = "ratio", variance = "zhou2020", normalize = FALSE, level = 0.9
    ))
  )
})

test_that("another outcome keeps the variance, but not the first one's effect, event or family", {
  data <- core_data()
  first <- psweight(core_formula, data, event ~ x,
    event = 0, effect = "odds_ratio", family = binomial, variance = "fixed"
  )
  expect_identical(tidy(ps_estimate(first, y ~ x)), tidy(psweight(core_formula, data, y ~ x, variance = "fixed")))
})

test_that("missing outcomes refit the score, with a warning", {
  data <- core_data()
  data$y[1:25] <- NA
  design <- psweight(core_formula, data)
  expect_warning(
    fit <- suppressMessages(ps_estimate(design, "y")), "375, against 400",
    class = "equipoise_warning_rows_changed"
  )
  expect_same_inference(fit, psweight(core_formula, data[-(1:25), ], "y"))
})

test_that("a learner's scores are reused, not learnt again", {
  calls <- new.env()
  noisy <- function(x, treatment, new_x) {
    calls$count <- calls$count + 1
    runif(nrow(new_x), 0.05, 0.95)
  }
  calls$count <- 0
  design <- psweight(z ~ x, core_data(), weight = list("ipw", tilt_trim(0.2)), score = score_learner(noisy))
  fit <- ps_estimate(design, "y")
  expect_identical(calls$count, 10)
  expect_identical(weights(fit, 2), weights(design, 2))
})

test_that("an outcome that a dot took in as a covariate is refused", {
  design <- suppressMessages(psweight(z ~ ., core_data()[c("z", "x", "y")]))
  expect_error(ps_estimate(design, "y"), "covariate", class = "equipoise_error")
  expect_error(ps_estimate(design), "outcome", class = "equipoise_error_argument")
  expect_error(ps_estimate(list(), "y"), "fit", class = "equipoise_error_argument")
})

test_that("update() works from what the result keeps", {
  make <- function() {
    data <- core_data()
    degree <- 2
    psweight(z ~ poly(x, degree), data, "y", cluster = "count")
  }
  fit <- make()
  data <- core_data()
  power <- 3
  expect_same_inference(
    update(fit, . ~ . + I(dose^power), weight = "ipw", cluster = NULL),
    psweight(z ~ poly(x, 2) + I(dose^3), data, "y", "ipw")
  )
  expect_same_inference(update(fit, . ~ . + poly(dose, degree)), update(fit, formula. = ~ poly(x, 2) + poly(dose, 2)))
  expect_null(update(fit, outcome = NULL)$outcome)
})

test_that("a name in the old terms keeps its value, or the call is refused", {
  fit <- local({
    power <- 2
    psweight(z ~ I(dose^power) + x, core_data(), "y")
  })
  power <- 3
  expect_same_inference(update(fit, . ~ . + count), psweight(z ~ I(dose^2) + x + count, core_data(), "y"))
  expect_same_inference(update(fit, . ~ I(dose^power)), psweight(z ~ I(dose^3), core_data(), "y"))
  expect_error(update(fit, . ~ . + I(count^power)), "power", class = "equipoise_error_argument")
})

test_that("update() refuses what psweight() would", {
  fit <- psweight(z ~ x, two_cells, "y")
  expect_error(update(fit, wieght = "ipw"), "weight", class = "equipoise_error_argument")
  expect_error(update(fit, . ~ ., "ipw"), "no name", class = "equipoise_error_argument")
  expect_error(update(fit, "ipw"), "formula", class = "equipoise_error_argument")
})

test_that("update() forgets the levels that were named for another column", {
  data <- transform(core_data(), other = as.integer(flag))
  fit <- psweight(z ~ x, data, "event", event = 0, treated = 0)
  expect_same_inference(update(fit, outcome = "other"), psweight(z ~ x, data, "other", treated = 0))
  expect_same_inference(update(fit, other ~ .), psweight(other ~ x, data, "event", event = 0))
  expect_same_inference(update(fit, outcome = event ~ 1), fit)
})

test_that("update() says when a new cluster is still a covariate", {
  expect_message(update(psweight(z ~ x + count, core_data()), cluster = "count"), class = "equipoise_message_covariate")
})

test_that("new data can't be paired with values kept for the old rows", {
  data <- core_data()
  outside <- data$dose
  shuffled <- data[400:1, ]
  fits <- list(
    psweight(z ~ x + outside, data, "y"), psweight(z ~ x, data, y ~ outside),
    psweight(z ~ x, data, "y", score = score_given(plogis(data$x)))
  )
  for (fit in fits) expect_error(update(fit, data = shuffled), "old\\s+rows", class = "equipoise_error_argument")
  expect_same_inference(update(fits[[1]], data = transform(shuffled, outside = dose)), fits[[1]])
  expect_same_inference(update(fits[[3]], data = shuffled, score = score_given(plogis(shuffled$x))), fits[[3]])
})

test_that("a custom tilt keeps the values that it was made with, and no others", {
  power <- 1
  ballast <- numeric(1e6)
  design <- psweight(z ~ x, two_cells, weight = tilt_custom(function(e) e^power))
  power <- 5
  expect_equal(unname(coef(ps_estimate(design, "y"))), 4) # the ATT
  expect_lt(length(serialize(design, NULL)), 1e5)
})

test_that("the advice on a cluster among the covariates names its terms", {
  fit <- psweight(z ~ age + factor(g), transform(input_data(), g = 1:4))
  expect_message(suppressWarnings(update(fit, cluster = "g")), "- factor\\(g\\)", class = "equipoise_message_covariate")
})
