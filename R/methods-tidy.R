#' @return What the method returns: see [tidy.equipoise_fit()], [equipoise-rows] and [plot.equipoise_fit()].
#' @examples
#' tidy(psweight(am ~ hp, mtcars, outcome = "mpg"))
#' @importFrom generics tidy
#' @export
generics::tidy

#' @importFrom generics glance
#' @export
generics::glance

#' @importFrom generics augment
#' @export
generics::augment

#' A result's estimates as a data frame
#'
#' `tidy()` gives a row for each estimate, and `glance()` one row for the whole analysis.
#'
#' @param x A result of [psweight()].
#' @param conf.int A flag, accepted as in broom. The interval is always given.
#' @param conf.level A number, or `NULL` for the result's own level.
#' @param exponentiate A flag: whether to turn the estimates and intervals of ratios back from their logs. Their
#'   standard errors stay on the log scale, and differences are left alone. `modelsummary(exponentiate = TRUE)`
#'   does not use this, and exponentiates differences too, with a warning: give it ratios in results of their own.
#' @param ... Ignored, since other packages pass arguments of their own. Those that ask for other numbers, such as
#'   `model`, `type` or `level`, are refused.
#' @return `tidy()` always has these columns, with `NA` where one is unused:
#'   * `term`: the name in `coef()`. It is the weight's label, joined by `:` to whichever of the effect, contrast,
#'     subgroup and time vary in this result.
#'   * `weight`, `estimand`, `effect`, `contrast`, `subgroup`, `time`: what is estimated. With several arms, the first
#'     contrasts are against the reference.
#'   * `estimate`, `std.error`, `statistic`, `df`, `p.value`, `conf.low`, `conf.high`: ratios are logs, and `df` is
#'     `Inf` where intervals are normal. At the design stage these are `NA`.
#'   * `n`: the rows kept, in all arms.
#'   * `variance_inflation`: Kish's factor, by which the weights enlarge the variance of a difference in means.
#'   * `interval`: the method, which is `"Wald"`, `"percentile"` or, with [few events][sparse-events], `"Newcombe"` or
#'     `"MOVER-R"`. For the last two, `statistic` is the critical value at which the interval reaches no effect.
#'
#'   A result with [quantiles][effect_quantile] has one more, their `probability`.
#'
#'   `glance()` has `nobs` (rows analysed), `n_dropped` (other rows of the data), `arms`, `score`, `variance`,
#'   `imputations`, `replicates` and `replicates_failed` (of the bootstrap; the most for any estimate), and
#'   `df.residual` (the fewest of any estimate, before pooling imputations).
#' @examplesIf requireNamespace("MASS", quietly = TRUE)
#' fit <- psweight(smoke ~ age + lwt + factor(race), MASS::birthwt,
#'   outcome = "low", weight = c("ipw", "overlap"), effect = c("difference", "ratio")
#' )
#' tidy(fit, exponentiate = TRUE)
#' glance(fit)
#' @export
tidy.equipoise_fit <- function(x, conf.int = TRUE, conf.level = NULL, exponentiate = FALSE, ...) {
  check_dots_harmless(...)
  force(conf.int) # gtsummary takes an argument that is never read for a mistake
  fit <- check_fit(x)
  level <- check_level(conf.level %||% fit$spec$level, "conf.level")
  index <- effect_terms(fit)
  figures <- if (is.null(fit$inference)) {
    none <- rep(NA_real_, length(index))
    inference_columns(list(estimate = none, variance = none, df = none), level)
  } else {
    term_figures(fit, index, level)
  }
  table <- c(
    term_columns(fit, index)[c("term", "weight", "estimand", "effect", "contrast", "subgroup", "time")],
    figures[names(figures) != "interval"], size_columns(fit, index), figures["interval"],
    quantile_column(fit, index)
  )
  list2DF(exponentiate_rows(table, check_flag(exponentiate, "exponentiate") & is_ratio(table$effect)))
}

#' @param table A list or data frame with an `estimate` and its limits.
#' @param ratios A logical vector: the rows to turn back from their logs.
#' @noRd
exponentiate_rows <- function(table, ratios) {
  for (name in c("estimate", "conf.low", "conf.high")) table[[name]][ratios] <- exp(table[[name]][ratios])
  table
}

#' @rdname tidy.equipoise_fit
#' @export
glance.equipoise_fit <- function(x, ...) {
  fit <- check_fit(x)
  estimated <- effect_terms(fit)
  estimated <- estimated[!is.na(fit$inference$estimate[estimated])]
  replicates <- if (length(estimated)) fit$spec$variance$replicates
  list2DF(list(
    nobs = nobs(fit), n_dropped = as_count(count_people(fit) - fit$rows$used), arms = length(fit$treatment$arms),
    score = fit$spec$score$name, variance = if (is.null(fit$outcome)) NA_character_ else fit$spec$variance$name,
    imputations = if (backend_of(fit)$is_pooled) count_imputations(fit) else NA_integer_,
    replicates = replicates %||% NA_integer_,
    replicates_failed = if (is.null(replicates)) NA_integer_ else as.integer(max(fit$inference$failed[estimated])),
    df.residual = if (length(estimated)) min(fit$inference$df[estimated]) else NA_real_
  ))
}
