# The outcome's variances in the user's own population, which the efficiency bound rests on.

variance_columns <- c("true_variance_0", "true_variance_1")

#' @param frame A result of `generate_frame()`.
#' @noRd
check_variance_columns <- function(frame) {
  given <- intersect(c("true_variance", variance_columns), names(frame))
  if (length(given) && !identical(given, "true_variance") && !identical(given, variance_columns)) {
    stop_equipoise("generate", c(
      "{.arg generate} gives the column{?s} {.var {given}}.",
      i = "Give both of {.var {variance_columns}}, or else {.var true_variance} alone for both arms."
    ))
  }
  for (name in given) check_generated(frame, name, "variances", function(x) x >= 0)
}

#' @param frame A result of `population_frame()`.
#' @return A list of two numeric vectors: each row's variance if untreated, and if treated. `NA` if they are not given.
#' @noRd
arm_variances <- function(frame) {
  lapply(variance_columns, function(name) frame[[name]] %||% frame[["true_variance"]] %||% NA_real_)
}

#' Warn of variances that the outcomes contradict
#' @inheritParams arm_variances
#' @noRd
check_true_variances <- function(frame) {
  variances <- arm_variances(frame)
  if (anyNA(variances[[1L]])) {
    return(invisible())
  }
  # p (1 - p) is the same in both arms only if the risks are equal, or add up to 1.
  is_shared <- all(frame$y == 0 | frame$y == 1) && !is.null(frame[["true_variance"]]) &&
    any(frame$true_effect != 0 & abs(frame$true_variance - (1 - frame$true_effect^2) / 4) > 1e-8)
  wrong <- Filter(function(arm) contradicts_variance(frame, arm, variances[[arm + 1L]]), 0:1)
  if (is_shared || length(wrong)) {
    warn_equipoise("true_variance", c(
      "The variances from {.arg generate} can't be right, so neither is {.var asymptotic_variance}.",
      x = if (is_shared) {
        "The outcome is binary and treatment changes its risk, so one {.var true_variance} can't serve both arms."
      } else {
        "They don't fit the spread of {.var y} among the {c('untreated', 'treated')[wrong + 1L]}."
      },
      i = "Give each arm's variance of {.var y} given the covariates, as {.var {variance_columns}}."
    ))
  }
}

#' @inheritParams arm_variances
#' @param arm 0 or 1.
#' @param variance A numeric vector over all rows.
#' @return A flag. Without the rows' means, only a variance that is too large can be told.
#' @noRd
contradicts_variance <- function(frame, arm, variance) {
  rows <- frame$z == arm
  has_means <- !is.null(frame[["true_baseline"]])
  residual <- frame$y - arm * frame$true_effect - if (has_means) frame$true_baseline else 0
  if (!has_means) residual <- residual - mean(residual[rows])
  excess <- (residual^2 - variance)[rows]
  distance <- mean(excess) / (stats::sd(excess) / sqrt(length(excess)))
  is_sizeable <- abs(mean(excess)) > 0.05 * mean(variance[rows])
  isTRUE(is_sizeable && (distance < -5 || (has_means && distance > 5)))
}
