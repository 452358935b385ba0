own <- function(estimator) list(mine = study_analysis("ipw", estimator = estimator))

test_that("an estimator sees the run's data sets and model, and its df give a t interval", {
  regression <- function(data) {
    model <- lm(update(attr(data, "formula"), y ~ z + .), data)
    c(estimate = coef(model)[[2]], std.error = sqrt(vcov(model)[2, 2]), df = model$df.residual)
  }
  draws <- tidy(analyses_run(own(regression), data.frame(n = 30), level = 0.9), replicates = TRUE)
  set.seed(1)
  model <- lm(y ~ z + x, study_data(data.frame(n = 30), replicate = 3, generate = two_cell_data))
  expect_equal(c(draws$conf.low[[3]], draws$conf.high[[3]]), c(confint(model, "z", 0.9)))
})

test_that("its own limits decide coverage and rejection", {
  figures <- tidy(analyses_run(own(function(data) list(estimate = 0, std.error = 9, conf.low = 1, conf.high = Inf))))
  expect_identical(c(figures$coverage, figures$rejected), c(1, 1))
})

test_that("its errors and missing values are failed replicates, and its random numbers follow the seed", {
  fickle <- function(data) if (data$x[[1]] == 1) stop("no {luck}") else list(estimate = rnorm(1), std.error = 1)
  simulate <- function() suppressWarnings(tidy(analyses_run(own(fickle), replicates = 12), replicates = TRUE))
  expect_warning(analyses_run(own(fickle), replicates = 12), "no \\{luck\\}", class = "equipoise_warning")
  draws <- simulate()
  expect_identical(simulate(), draws)
  expect_identical(anyDuplicated(na.omit(draws$estimate)), 0L)
  expect_identical(is.na(draws$estimate), !is.na(draws$failure))
  expect_warning(analyses_run(own(function(data) list(estimate = NA, std.error = 1))), "no estimate")
  expect_message(analyses_run(own(function(data) list(estimate = 1, std.error = NA))), "no standard error")
})

test_that("a mistake in an analysis stops the run", {
  mistakes <- list(function(data) data$x + absent, function(data) 1, function(data) list(estimate = 1, std.error = -1))
  for (estimator in mistakes) expect_error(analyses_run(own(estimator)), class = "equipoise_error_estimator")
  expect_error(analyses_run(list(a = study_analysis(outcome = y ~ absent))), "absent", class = "equipoise_error")
  expect_error(analyses_run(list(a = study_analysis(family = "binomial"))), class = "equipoise_error_outcome_range")
})
