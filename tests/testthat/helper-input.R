# A small clean data set, and short ways through the input layer.

input_data <- function(n = 120L) {
  withr::local_seed(8L)
  data <- data.frame(
    age = round(stats::runif(n, 20, 70)), bmi = round(stats::rnorm(n, 26, 4), 1),
    site = factor(sample(c("east", "north", "west"), n, TRUE)), smoker = stats::runif(n) < 0.4
  )
  data$z <- stats::rbinom(n, 1L, stats::plogis(0.03 * (data$age - 45) + 0.5 * data$smoker))
  data$y <- data$z + 0.05 * data$age + stats::rnorm(n)
  data
}

read_spec <- function(data, formula = z ~ age, ...) {
  read_input(data, list(formula = slim_formula(formula, data), ...))
}

dense_columns <- function(model, rows = NULL) {
  columns <- model_columns(model, rows)
  expand <- function(values, level) as.double(if (level == 0L) values else unclass(values) == level)
  structure(do.call(cbind, Map(expand, columns$values, columns$level)), dimnames = list(NULL, columns$names))
}

read_matrix <- function(data, formula, ...) dense_columns(read_spec(data, formula, ...)$score_model)

# Base R's answer, for comparison.
base_matrix <- function(data, formula) {
  matrix <- stats::model.matrix(formula, data)
  rownames(matrix) <- NULL
  matrix[, colnames(matrix) != "(Intercept)", drop = FALSE]
}

expect_refused <- function(code, cause, pattern = NULL) {
  testthat::expect_error(suppressMessages(code), pattern, class = paste0("equipoise_error_", cause))
}

# As haven makes them, so that most tests need not have it.
with_labels <- function(values, codes, ...) structure(values, labels = codes, ...)
