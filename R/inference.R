# Tests and intervals from an inference, or from linear combinations of its terms.

#' @param inference An inference.
#' @param index An integer vector: some of its terms.
#' @noRd
take_terms <- function(inference, index) {
  for (name in c("estimate", "df", "failed")) inference[[name]] <- inference[[name]][index]
  for (name in c("covariance", "between")) inference[[name]] <- inference[[name]][index, index, drop = FALSE]
  inference$draws <- inference$draws[index, , drop = FALSE]
  inference
}

#' @inheritParams take_terms
#' @param contrast A numeric vector: a coefficient for each of those terms.
#' @return The inference of their sum. Its degrees of freedom are the fewest of any term's.
#' @noRd
combine_terms <- function(inference, index, contrast) {
  used <- take_terms(inference, index[contrast != 0])
  contrast <- contrast[contrast != 0]
  quadratic <- function(covariance) if (!is.null(covariance)) contrast %*% covariance %*% contrast
  # Terms that are equal by construction, as ipw's and stabilized weights' are, would leave rounding over rounding.
  scale <- sum(abs(contrast) * sqrt(pmax(diag(used$covariance), 0)))
  is_zero <- abs(sum(contrast * used$estimate)) < 1e-8 * scale && quadratic(used$covariance) < 1e-12 * scale^2
  if (isTRUE(is_zero)) contrast[] <- 0
  list(
    estimate = sum(contrast * used$estimate), covariance = quadratic(used$covariance), df = min(used$df),
    between = quadratic(used$between), imputations = used$imputations,
    draws = if (!is.null(used$draws)) contrast %*% used$draws
  )
}

#' @inheritParams take_terms
#' @param level A number.
#' @return A list of the columns from `estimate` to `conf.high`.
#' @noRd
inference_columns <- function(inference, level) {
  estimate <- inference$estimate
  error <- sqrt(pmax(diag(inference$covariance), 0))
  df <- replace(pooled_df(inference), is.na(error), NA_real_)
  statistic <- replace(estimate / error, which(estimate == 0 & error == 0), 0)
  limits <- if (is.null(inference$draws)) {
    estimate + outer(error * stats::qt((1 + level) / 2, df), c(-1, 1))
  } else {
    # Type 6 takes the (B + 1) p-th of B draws, as is usual for the bootstrap.
    t(apply(inference$draws, 1L, stats::quantile, c(1 - level, 1 + level) / 2, na.rm = TRUE, names = FALSE, type = 6L))
  }
  list(
    estimate = estimate, std.error = error, statistic = statistic, df = df,
    p.value = 2 * stats::pt(-abs(statistic), df), conf.low = limits[, 1L], conf.high = limits[, 2L]
  )
}

#' Wald's test that several combinations of terms are all zero
#' @inheritParams take_terms
#' @param contrasts A matrix with a row for each combination, and a column for each of those terms.
#' @return A numeric vector: the F `statistic`, `df1`, `df2` and `p.value`.
#' @noRd
wald_test <- function(inference, index, contrasts) {
  used <- take_terms(inference, index)
  size <- nrow(contrasts)
  estimate <- contrasts %*% used$estimate
  quadratic <- function(covariance) contrasts %*% covariance %*% t(contrasts)
  # Over imputations this is the test D1 of Li, Raghunathan and Rubin (1991), which inverts only the within variance.
  between <- if (is.null(used$between)) diag(0, size) else (1 + 1 / used$imputations) * quadratic(used$between)
  inverse <- invert_covariance(quadratic(used$covariance) - between)
  if (is.null(inverse)) {
    return(c(statistic = NA_real_, df1 = NA_real_, df2 = NA_real_, p.value = NA_real_))
  }
  increase <- sum(diag(between %*% inverse)) / size
  statistic <- c(t(estimate) %*% inverse %*% estimate) / (size * (1 + increase))
  df2 <- min(used$df, if (increase > 0) imputation_df(size, used$imputations, increase))
  c(statistic = statistic, df1 = size, df2 = df2, p.value = stats::pf(statistic, size, df2, lower.tail = FALSE))
}

#' @param covariance A matrix.
#' @return Its inverse, or `NULL` if it is singular but for rounding, as with more contrasts than clusters.
#' @noRd
invert_covariance <- function(covariance) {
  if (length(covariance) == 0L || anyNA(covariance) || any(diag(covariance) <= 0)) {
    return(NULL)
  }
  scale <- tcrossprod(sqrt(diag(covariance)))
  if (rcond(covariance / scale) > 1e-10) solve(covariance / scale) / scale
}

#' The denominator degrees of freedom of D1
#' @param size,imputations Integers: the numbers of contrasts and of imputations.
#' @param increase A number: the mean relative increase in variance from the missing values.
#' @noRd
imputation_df <- function(size, imputations, increase) {
  total <- size * (imputations - 1)
  if (total > 4) {
    4 + (total - 4) * (1 + (1 - 2 / total) / increase)^2
  } else {
    total * (1 + 1 / size) * (1 + 1 / increase)^2 / 2
  }
}
