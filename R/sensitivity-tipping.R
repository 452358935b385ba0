# The values of lambda at which a bound, and its interval, reach no effect.

#' @inheritParams bound_cell
#' @param grid A sorted numeric vector of lambdas, from 1.
#' @param figures A list with a matrix for each of the `bound_columns`, at those values.
#' @param is_fine A flag: whether the grid is so fine and wide that the interval's point can be read from it.
#' @return A matrix with a row for each term, and a column for the bound and for the interval.
#' @noRd
tipping_points <- function(cell, grid, figures, is_fine) {
  t(vapply(seq_along(cell$terms), function(term) {
    is_positive <- cell$effects$estimate[[term]] > 0
    if (is.na(is_positive)) {
      return(c(NA_real_, NA_real_))
    }
    # How far the side that is nearer no effect still is from it
    distance <- function(figures, sides) {
      if (is_positive) figures[[sides[[1L]]]][term, ] else -figures[[sides[[2L]]]][term, ]
    }
    search <- function(sides, evaluate, tolerance) {
      at <- if (!is.null(evaluate)) function(lambda) distance(evaluate(cell, lambda), sides)
      first_crossing(grid, distance(figures, sides), at, tolerance)
    }
    c(
      search(c("lower", "upper"), bound_values, 1e-7),
      search(c("conf.low", "conf.high"), if (!is_fine) bound_intervals, 1e-4)
    )
  }, double(2L)))
}

#' Where a falling function of lambda first reaches 0. On the log scale it is nearly straight.
#' @param grid,values Numeric vectors: some lambdas, sorted and from 1, and its values there.
#' @param at The function, or `NULL` to interpolate.
#' @param tolerance A number: the relative error allowed.
#' @return A number: `NA` if it has no value, and `Inf` if it is still above 0 at the largest lambda.
#' @noRd
first_crossing <- function(grid, values, at, tolerance) {
  while (isTRUE(all(values > 0)) && max(grid) < largest_lambda) {
    grid <- c(grid, min(2 * max(grid)^2, largest_lambda))
    values <- c(values, at(max(grid)))
  }
  end <- Position(function(value) !isTRUE(value > 0), values)
  if (is.na(end)) {
    return(Inf)
  }
  if (end == 1L || is.na(values[[end]])) {
    return(if (is.na(values[[end]])) NA_real_ else 1)
  }
  logs <- log(grid[end - 1:0])
  finite <- function(value) pmax(value, -1e3 * values[[1L]], na.rm = TRUE)
  values <- c(values[[1L]], finite(values[end - 1:0]))
  if (is.null(at)) {
    return(exp(stats::approx(values[2:3], logs, 0)$y))
  }
  on_log_scale <- remembering(function(x) finite(at(exp(x))))
  exp(stats::uniroot(on_log_scale, logs, f.lower = values[[2L]], f.upper = values[[3L]], tol = tolerance)$root)
}

#' `uniroot()` ends by evaluating its root again, and each evaluation here is an analysis
#' @param f A function of one number.
#' @noRd
remembering <- function(f) {
  known <- new.env() # nolint: object_usage_linter.
  function(x) {
    key <- sprintf("%a", x)
    known[[key]] <- known[[key]] %||% f(x)
  }
}
