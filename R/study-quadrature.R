# The published designs' scores, without simulation. In each cell of the binary covariates the log odds are
#
#   constant + slope u + curvature u^2 + spread v
#
# for independent standard normal u and v. A "law" is a data frame of those four, and each cell's `probability`.

#' @param source A source of the kind `"paper"`.
#' @return A law.
#' @noRd
log_odds_law <- function(source) {
  beta <- source$score[-1L]
  intercept <- source$score[[1L]]
  if (source$design == "transformation") {
    pairs <- diag(2L) %x% matrix(c(1, 0.2, 0.2, 1), 2L)
    return(normal_cell(1, c(2, 4, 2, 4), pairs, c(intercept, beta[1:5]), squared = 2L))
  }
  do.call(rbind, Map(function(x3, x4) {
    normal_cell(
      probability = if (x3 == x4) 0.3 else 0.2, mean = c(x4 - x3 + 0.5 * x3 * x4, x3 - x4 + x3 * x4),
      covariance = matrix(c(2 - x3, 0.25 * (1 + x3))[c(1L, 2L, 2L, 1L)], 2L),
      beta = c(intercept + beta[[3L]] * x3 + beta[[4L]] * x4, beta[[1L]], beta[[2L]] + beta[[6L]] * x4, beta[[5L]]),
      squared = 1L
    )
  }, c(0, 1, 0, 1), c(0, 0, 1, 1)))
}

#' @param probability A number.
#' @param mean,covariance A vector and a matrix: the moments of the cell's normal covariates.
#' @param beta A numeric vector: the intercept, their coefficients, and that of the square of one of them.
#' @param squared An integer: which one.
#' @noRd
normal_cell <- function(probability, mean, covariance, beta, squared) {
  linear <- beta[seq_along(mean) + 1L]
  quadratic <- beta[[length(beta)]]
  deviation <- sqrt(covariance[squared, squared])
  along <- sum(covariance[squared, ] * linear) / deviation
  data.frame(
    probability = probability, constant = beta[[1L]] + sum(linear * mean) + quadratic * mean[[squared]]^2,
    slope = along + 2 * quadratic * mean[[squared]] * deviation, curvature = quadratic * deviation^2,
    spread = sqrt(sum(linear * covariance %*% linear) - along^2)
  )
}

#' @param law A law.
#' @param log_odds A numeric vector.
#' @noRd
log_odds_density <- function(law, log_odds) {
  step <- 0.1
  u <- seq(-12, 12, step)
  Reduce(`+`, .mapply(function(probability, constant, slope, curvature, spread) {
    given_u <- stats::dnorm(outer(log_odds, constant + slope * u + curvature * u^2, `-`), sd = spread)
    probability * step * drop(given_u %*% stats::dnorm(u))
  }, law, NULL))
}

#' The mean of exp(t * log odds), which may be infinite
#' @inheritParams log_odds_density
#' @param t A number.
#' @noRd
log_odds_moment <- function(law, t) {
  room <- 1 - 2 * t * law$curvature
  if (any(room <= 0)) {
    return(Inf)
  }
  sum(law$probability * exp(t * law$constant + t^2 * (law$spread^2 + law$slope^2 / room) / 2) / sqrt(room))
}

#' @inheritParams log_odds_law
#' @return A population on a grid of `log_odds`, with its `law`. The grid is finest where trimming cuts.
#' @noRd
score_population <- function(source) {
  law <- log_odds_law(source)
  position <- seq(-asinh(30), asinh(30), length.out = 20000L)
  coarse <- sinh(position[round(seq(1, length(position), length.out = 300L))])
  log_density <- stats::splinefun(coarse, log(log_odds_density(law, coarse) + 1e-100))
  log_odds <- sinh(position)
  score <- stats::plogis(log_odds)
  effect <- drop(outer(score, 0:2, `^`) %*% source$effect)
  mass <- exp(log_density(log_odds)) * cosh(position)
  c(new_population(score, 0, effect, mass, stats::plogis(-log_odds)), list(log_odds = log_odds, law = law))
}

#' What the tails beyond the grid add to the mean of a function of the score, if it grows exponentially there
#' @param values A numeric vector: the function on the grid.
#' @param population A result of `score_population()`.
#' @noRd
beyond_grid <- function(values, population) {
  log_odds <- population$log_odds
  one_tail <- function(end, inner) {
    rate <- round(log(values[[end]] / values[[inner]]) / (log_odds[[end]] - log_odds[[inner]]), 3L)
    if (!is.finite(rate) || rate * log_odds[[end]] <= 0) {
      return(0)
    }
    on_grid <- mean(population$mass * exp(rate * log_odds))
    values[[end]] * exp(-rate * log_odds[[end]]) * (log_odds_moment(population$law, rate) - on_grid)
  }
  one_tail(1L, 1000L) + one_tail(length(values), length(values) - 999L)
}
