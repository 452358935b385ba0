# A start for the fit to a large table, so close that the solver need take the information only once. Nothing here
# bears on the result, but only on how many passes it takes.

#' @param problem A problem.
#' @param tolerance A number, as in the core's solver.
#' @return The coefficients of the scaled columns, or `NULL`.
#' @noRd
sample_start <- function(problem, tolerance) {
  fit <- fit_sample(problem)
  if (is.null(fit) || fit$convergence == "failed") {
    return(NULL)
  }
  # A column that separates the arms in the sample alone must not start from far out.
  if (fit$convergence == "separated") {
    return(replace(fit$coefficients, fit$drift > 0.5, 0))
  }
  # With few columns, the information costs little more than the gradient.
  if (length(fit$coefficients) < 8L) {
    return(fit$coefficients)
  }
  inverse <- fit$basis$transform %*% tcrossprod(fit$inverse, fit$basis$transform)
  follow_gradient(function(coefficients) gradient_sums(problem, coefficients), fit$coefficients, inverse, tolerance)
}

#' Fit the first rows of each arm. A random sample would cost a pass at every step, or a table to hold it.
#' @inheritParams likelihood_sums
#' @return A score fit, or `NULL`.
#' @noRd
fit_sample <- function(problem) {
  engine <- problem$engine
  arm_rows <- problem$design$arm_rows
  sizes <- pmin(arm_rows, max(ceiling(sum(arm_rows) / 50), 10000), 250000)
  arms <- vapply(1:2, function(arm) {
    share <- paste("s *", sql_number(engine, arm_rows[[arm]] / sizes[[arm]]))
    columns <- c("z", "o", names(problem$design$columns$sql), s = share)
    sql_head(sql_select(engine, problem$rows, columns, paste("z =", arm - 1L)), sizes[[arm]])
  }, "")
  problem$rows <- sprintf("SELECT * FROM ((%s) UNION ALL (%s)) q", arms[[1L]], arms[[2L]])
  problem[c("census", "task")] <- list(NULL, "fitting the score to a sample")
  # An engine may give other rows at each step, and then the fit never settles.
  queries_left <- 25 * ceiling(length(problem$design$columns$sql)^2 / engine$sums)
  problem$engine$progress <- function(task) {
    queries_left <<- queries_left - 1
    if (queries_left < 0) rlang::signal("", "equipoise_unsettled")
    engine$progress(task)
  }
  tryCatch(fit_logit(problem, tolerance = 1e-6 * sum(arm_rows)), equipoise_unsettled = function(condition) NULL)
}

#' One pass: the gradient alone, in the scaled columns
#' @inheritParams likelihood_sums
#' @noRd
gradient_sums <- function(problem, coefficients) {
  engine <- problem$engine
  x <- names(problem$design$columns$sql)
  rows <- scored_rows(engine, problem$rows, list(`1` = coefficients))
  rows <- sql_select(engine, rows, c(x, residual = "s * (z - e1)"))
  unname(aggregate_rows(engine, rows, sprintf("SUM(residual * %s)", x), "nearing the score's fit")[1L, -1L])
}

#' Quasi-Newton (BFGS) steps, for as long as they gain fast
#' @param gradient_at A function of the coefficients.
#' @param coefficients A numeric vector.
#' @param inverse A matrix: roughly the inverse of the information.
#' @inheritParams sample_start
#' @noRd
follow_gradient <- function(gradient_at, coefficients, inverse, tolerance) {
  gradient <- gradient_at(coefficients)
  step <- c(inverse %*% gradient)
  decrement <- sum(step * gradient)
  while (isTRUE(decrement > tolerance)) {
    fall <- gradient - gradient_at(coefficients + step)
    gradient <- gradient - fall
    turn <- diag(length(step)) - outer(step, fall) / sum(step * fall)
    inverse <- turn %*% tcrossprod(inverse, turn) + outer(step, step) / sum(step * fall)
    rate <- sum(gradient * (inverse %*% gradient)) / decrement
    if (!isTRUE(rate >= 0 && rate < 1)) {
      return(coefficients)
    }
    coefficients <- coefficients + step
    step <- c(inverse %*% gradient)
    decrement <- decrement * rate
    # Stop once the next step should end well within the tolerance, or if Newton's would be quicker.
    if (decrement * rate < tolerance / 4 || rate > 0.05) break
  }
  coefficients + step
}
