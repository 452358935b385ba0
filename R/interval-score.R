# Intervals that hold with few events: Wilson's for an arm, and those that MOVER builds from two arms' limits.
#
# "Arms" are a list of vectors: each one's `kind`, `value`, `span`, and the `size` that its limits rest on. Every
# function is vectorised over them, and over `z`, the critical value.

# For each kind of value: the `most` that it can be, its `spread`, which is the variance of one unit, and the limits
# of the score test.
score_intervals <- list(
  proportion = list(
    most = 1, spread = function(value) value * (1 - value),
    limits = function(value, size, z) {
      # Each limit is written as the smaller root of its quadratic, which is exactly 0 at the bound.
      lower <- function(p) p^2 / (p + z^2 / (2 * size) + z * sqrt(p * (1 - p) / size + (z / (2 * size))^2))
      cbind(lower(value), 1 - lower(1 - value))
    }
  ),
  rate = list(
    most = Inf, spread = function(value) value,
    limits = function(value, size, z) {
      upper <- value + z^2 / (2 * size) + z * sqrt(value / size + (z / (2 * size))^2)
      cbind(value^2 / upper, upper)
    }
  )
)
# A restricted mean is a proportion of its span. Each row's share lies between 0 and 1, and so varies no more than a
# risk of the same mean.
score_intervals$duration <- score_intervals$proportion

#' @param kind A character vector of keys of `score_intervals`, or `NA`.
#' @noRd
largest_value <- function(kind) unname(vapply(score_intervals, `[[`, 0, "most")[kind])

#' @param estimate,variance Numeric vectors.
#' @param support A support, as in R/inference.R, of which the arms' own figures are read.
#' @return Arms.
#' @noRd
score_arms <- function(estimate, variance, support) {
  span <- rep_len(support[["span"]] %||% 1, length(estimate))
  value <- pmin(pmax(estimate / span, 0), largest_value(support$kind))
  variance <- variance / span^2
  # An outcome model, or rounding, stops just short of a bound.
  bound <- round(value)
  is_near <- which((support$events == 0 | support$non_events == 0) & bound %in% 0:1 & abs(value - bound) < 1e-6)
  value[is_near] <- bound[is_near]
  spread <- value
  for (kind in names(score_intervals)) {
    own <- which(support$kind == kind)
    spread[own] <- score_intervals[[kind]]$spread(value[own])
  }
  # An arm with no events can't show its design effect, so it borrows the largest of the other arms'.
  borrowed <- support[["borrowed"]] %||% if (isTRUE(support$is_clustered)) {
    stats::ave(design_effects(support$size, spread, variance), support$cell, FUN = max)
  }
  size <- support$size / ifelse(spread > 0, 1, borrowed %||% 1)
  # An estimate that can cross a bound may be near it by chance, so it counts as resting on one event at least.
  if (isTRUE(support$can_stray)) spread <- pmax(spread, sqrt(variance))
  size <- pmin(size, ifelse(spread > 0, spread / variance, Inf))
  list(kind = support$kind, value = value * span, span = span, size = replace(size, is.na(variance), NA_real_))
}

#' @param size,spread,variance Numeric vectors.
#' @return A numeric vector: how far each variance exceeds that of so many independent rows, and at least 1.
#' @noRd
design_effects <- function(size, spread, variance) {
  pmax(ifelse(spread > 0, size * variance / spread, 1), 1, na.rm = TRUE)
}

#' @param arms Arms.
#' @param z A numeric vector.
#' @return A matrix of lower and upper limits.
#' @noRd
arm_limits <- function(arms, z) {
  z <- rep_len(z, length(arms$value))
  limits <- matrix(NA_real_, length(z), 2L)
  for (kind in unique(arms$kind)) {
    own <- which(arms$kind == kind)
    span <- arms$span[own]
    limits[own, ] <- span * score_intervals[[kind]]$limits(arms$value[own] / span, arms$size[own], z[own])
  }
  limits
}

#' The lower limit of MOVER-R (Donner and Zou 2012), in a form that stays exact when either value is 0
#' @param top,bottom Numeric vectors: the ratio's two values.
#' @param low,high Numeric vectors: the first one's lower limit, and the second one's upper limit.
#' @noRd
ratio_floor <- function(top, low, bottom, high) {
  reach <- low * (2 * top - low)
  floor <- reach / (top * bottom + sqrt(pmax((top * bottom)^2 - reach * high * (2 * bottom - high), 0)))
  # That leaves 0 over 0, and infinite odds.
  ifelse(is.nan(floor), low / high, floor)
}

# For each link: its `value`, with the bounds allowed, and the `floor` of a contrast, from arguments as above.
score_links <- list(
  identity = list(
    name = "Newcombe", value = identity,
    floor = function(top, low, bottom, high) top - bottom - sqrt((top - low)^2 + (high - bottom)^2)
  ),
  log = list(name = "MOVER-R", value = log, floor = function(...) log(ratio_floor(...))),
  logit = list(
    name = "MOVER-R", value = stats::qlogis,
    floor = function(top, low, bottom, high) {
      odds <- function(p) p / (1 - p)
      # The odds are those of the rarer outcome, so that it does not matter which one is called the event.
      log(ifelse(top + bottom > 1,
        ratio_floor(odds(1 - bottom), odds(1 - high), odds(1 - top), odds(1 - low)),
        ratio_floor(odds(top), odds(low), odds(bottom), odds(high))
      ))
    }
  )
)

#' @param link A character vector of keys of `score_links`.
#' @param part A string: which of its functions to call.
#' @param ... Numeric vectors, as long as `link`.
#' @noRd
by_link <- function(link, part, ...) {
  result <- double(length(link))
  for (name in unique(link)) {
    own <- link == name
    result[own] <- do.call(score_links[[name]][[part]], take_each(list(...), own))
  }
  result
}

#' The lower limit of one arm against another. The upper limit is minus that of the other against the one.
#' @param top,bottom Arms.
#' @inheritParams by_link
#' @inheritParams arm_limits
#' @noRd
contrast_floor <- function(top, bottom, link, z) {
  by_link(link, "floor", top$value, arm_limits(top, z)[, 1L], bottom$value, arm_limits(bottom, z)[, 2L])
}

#' The critical values at which some intervals first reach the null
#' @param excludes A function of a vector of critical values: whether each interval leaves out the null.
#' @param count An integer: the number of intervals.
#' @param bits An integer: the binary digits to gain in a step. `excludes` gets `2^bits - 1` sets of `count` values.
#' @noRd
reaching_value <- function(excludes, count = 1L, bits = 1L) {
  # A search of the log, from e^-24 to e^8.
  log_z <- rep(-24, count)
  points <- seq_len(2L^bits - 1L)
  for (step in 32 / 2^seq.int(bits, 40L, bits)) {
    log_z <- log_z + step * .rowSums(excludes(exp(log_z + rep(step * points, each = count))), count, length(points))
  }
  exp(log_z) * (log_z > -23)
}

#' The test and interval of one arm against another
#' @inheritParams contrast_floor
#' @param df A numeric vector.
#' @param level A number.
#' @return A list of the columns from `statistic` to `interval`.
#' @noRd
pair_columns <- function(top, bottom, link, df, level) {
  z <- stats::qt((1 + level) / 2, df)
  side <- sign(top$value - bottom$value)
  # With few intervals R's overhead is all the cost, so each step tries many values at once.
  bits <- if (length(side) <= 50L) 5L else 1L
  choose <- function(first, second) Map(function(x, y) rep(ifelse(side < 0, y, x), 2L^bits - 1L), first, second)
  larger <- choose(top, bottom)
  smaller <- choose(bottom, top)
  each_link <- rep(link, 2L^bits - 1L)
  excludes <- function(z) contrast_floor(larger, smaller, each_link, z) > 0
  statistic <- side * reaching_value(excludes, length(side), bits)
  list(
    statistic = statistic, df = df, p.value = 2 * stats::pt(-abs(statistic), df),
    conf.low = contrast_floor(top, bottom, link, z), conf.high = -contrast_floor(bottom, top, link, z),
    interval = unname(vapply(score_links, `[[`, "", "name")[link])
  )
}

# With fewer events than this in an arm, or fewer non-events, Wald's intervals fail.
enough_events <- 10

#' @param events,non_events Numeric vectors, as in `arm_events()`.
#' @return A logical vector: whether either is too few for Wald's interval.
#' @noRd
is_sparse <- function(events, non_events) (pmin(events, non_events, na.rm = TRUE) < enough_events) %in% TRUE
