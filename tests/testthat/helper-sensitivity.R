# Ten rows with given scores, whose bounds are known from linear programs.
tiny_data <- data.frame(
  z = rep(1:0, each = 5), e = c(0.2, 0.4, 0.5, 0.7, 0.9, 0.1, 0.3, 0.5, 0.6, 0.8), y = c(3, 7, 4, 9, 6, 2, 5, 1, 6, 4),
  x = c(0, 0, 1, 1, 1, 0, 0, 0, 1, 1)
)

tiny_fit <- function(outcome = "y", weight = c("ipw", "overlap", "matching", "treated"), data = tiny_data, ...) {
  suppressWarnings(psweight(z ~ 1, data, outcome, weight, score = score_given("e"), ...), classes = "equipoise_warning")
}

#' The least and greatest mean of an arm, over every vertex of the set of factors that the model allows
#' @param y,fixed,movable Numeric vectors: the outcomes, and the two parts of the weights.
#' @param lambda A number.
#' @param balanced A flag: whether the weights must keep their sum. One row's factor is then between the extremes.
enumerate_means <- function(y, fixed, movable, lambda, balanced) {
  factors <- as.matrix(expand.grid(rep(list(c(1 / lambda, lambda)), length(y))))
  if (balanced && any(movable > 0)) {
    factors <- do.call(rbind, lapply(seq_along(y), function(free) {
      factors[, free] <- (sum(movable) - factors[, -free] %*% movable[-free]) / movable[[free]]
      factors[abs(log(pmax(factors[, free], 1e-9))) <= log(lambda) + 1e-12, , drop = FALSE]
    }))
  }
  range((sum(fixed * y) + factors %*% (movable * y)) / c(sum(fixed) + factors %*% movable))
}

#' The standard errors behind a table's Wald limits, with a column for each side
#' @param bounds A result of `ps_sensitivity()`.
#' @param df A number.
bound_errors <- function(bounds, df = Inf) {
  cbind(bounds$lower - bounds$conf.low, bounds$conf.high - bounds$upper) / qt(0.975, df)
}

# The file, if EQUIPOISE_DATA has it.
shared_data_file <- function(name) {
  path <- file.path(Sys.getenv("EQUIPOISE_DATA"), name)
  skip_if_not(file.exists(path), paste("EQUIPOISE_DATA has no", name))
  path
}

sensitivity_nhefs <- function(augmented = FALSE) {
  skip_if_not_installed("causaldata")
  terms <- c(
    "sex", "race", sprintf("factor(%s)", c("education", "exercise", "active")),
    sprintf("%1$s + I(%1$s^2)", c("age", "smokeintensity", "smokeyrs", "wt71"))
  )
  data <- causaldata::nhefs[!is.na(causaldata::nhefs$wt82_71), ]
  psweight(reformulate(terms, "qsmk"), data, reformulate(if (augmented) terms else "1", "wt82_71"), c("ipw", "overlap"))
}

#' Compare the clustered standard errors of the bounds at lambda = 2 with numerical derivatives
#' @param variant A list of arguments for `psweight()`.
#' @param data A data frame with `y`, the clusters `clinic` and the sampling weights `s`.
#' @param method A string.
expect_bound_derivatives <- function(variant, data, method = "quantile") {
  cells <- function(data) {
    arguments <- c(variant, list(data = data, cluster = "clinic", sampling_weights = "s"))
    arguments$outcome <- variant$outcome %||% "y"
    fit <- suppressMessages(suppressWarnings(do.call(psweight, arguments)))
    index <- effect_terms(fit)
    effects <- describe_terms(fit, index)
    lapply(list_cells(fit, index), prepare_bounds, method, fit$spec$variance, list(NULL), backend_of(fit), effects)
  }
  clinics <- unique(data$clinic)
  derivatives <- sapply(clinics, function(clinic) {
    moved <- lapply(c(1e-5, -1e-5), function(step) {
      data$s <- data$s * (1 + step * (data$clinic == clinic))
      unlist(lapply(cells(data), bound_values, 2), use.names = FALSE)
    })
    (moved[[1]] - moved[[2]]) / 2e-5
  })
  errors <- unlist(lapply(cells(data), function(cell) bound_errors(bound_intervals(cell, 2), length(clinics) - 1)))
  expect_equal(errors, sqrt(rowSums(derivatives^2) * length(clinics) / (length(clinics) - 1)), tolerance = 1e-4)
}
