test_that("a replicate of the user's own data is psweight()'s", {
  scenarios <- data.frame(n = 200, shift = c(0, 5))
  replicates <- tidy(two_cells_run(scenarios, 11), replicates = TRUE)
  set.seed(1)
  data <- study_data(scenarios[2, ], replicate = 10, generate = two_cell_data)
  ours <- subset(replicates, replicate == 10 & shift == 5)
  fit <- tidy(psweight(z ~ x, data, "y", c("ipw", "overlap"), variance = "zhou2020"))
  expect_equal(ours$estimate, c(fit$estimate, rep(unname(diff(tapply(data$y, data$z, mean))), 2)), ignore_attr = TRUE)
  expect_equal(ours$std.error[1:2], fit$std.error)
})

test_that("a column can name the model, and a dot takes only the covariates", {
  named <- tidy(two_cells_run(data.frame(n = 200, model = factor(".")), formula = list(~., ~1)))
  expect_identical(named$model, c(".", "."))
  expect_equal(named$bias, tidy(two_cells_run(formula = z ~ factor(x)))$bias)
})

test_that("the session's random numbers go on as if only a seed had been drawn", {
  two_cells_run(replicates = 3)
  after_few <- runif(1)
  two_cells_run(replicates = 9)
  expect_identical(runif(1), after_few)
})

test_that("a data set with an empty arm is a failed replicate", {
  generate <- function(n) transform(two_cell_data(n), z = z * (runif(1) < 0.5))
  expect_warning(run <- two_cells_run(generate = generate), "an arm had", class = "equipoise_warning_replicates_failed")
  expect_true(all(tidy(run)$failed %in% 1:9))
})

test_that("bad generators are refused", {
  changed <- function(...) function(n) utils::modifyList(two_cell_data(n), list(...))
  refused <- list(
    "columns" = changed(true_score = NULL), "0 or 1" = changed(z = 2), "finite" = changed(y = NA),
    "probabilities" = changed(true_score = 1.2), "variances" = changed(true_variance = -1),
    "returned" = function(n) 1, "failed" = function(n) stop("no data today"),
    "same data" = function(n) {
      set.seed(1)
      two_cell_data(n)
    }
  )
  for (text in names(refused)) {
    expect_error(two_cells_run(generate = refused[[text]]), text, class = "equipoise_error_generate")
  }
  expect_error(two_cells_run(generate = changed(x = c(NA, 1:199))), class = "equipoise_error_missing")
  expect_error(two_cells_run(generate = "two_cell_data"), class = "equipoise_error_argument")
})

test_that("bad formulas and scenarios are refused", {
  expect_error(two_cells_run(formula = NULL), class = "equipoise_error_argument")
  expect_error(two_cells_run(formula = list(z ~ x, ~x)), "twice", class = "equipoise_error_argument")
  expect_error(two_cells_run(formula = x ~ 1), class = "equipoise_error_formula")
  expect_error(two_cells_run(formula = z ~ y), class = "equipoise_error_two_roles")
  expect_error(two_cells_run(formula = z ~ offset(x)), class = "equipoise_error_combination")
  expect_error(two_cells_run(data.frame(n = 50, size = 2)), "size", class = "equipoise_error_scenarios")
  expect_error(two_cells_run(data.frame(n = 50, sd = 2)), "results", class = "equipoise_error_scenarios")
  expect_error(two_cells_run(data.frame(n = 50, model = "other")), class = "equipoise_error_argument")
})
