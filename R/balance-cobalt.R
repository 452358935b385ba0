#' Balance with the cobalt package
#'
#' `cobalt::bal.tab()` and `cobalt::love.plot()` take a result of [psweight()], with all its weights, and any sampling
#' weights, subgroups (as cobalt's clusters) and imputations.
#'
#' So that the figures are those of [ps_balance()], the defaults are `s.d.denom = "pooled"` and `binary = "std"`. Give
#' either, or `estimand`, to change them. A weight that could not be computed is left out, with a warning.
#'
#' @param x A result of [psweight()], from data in memory.
#' @param ... Named arguments for `cobalt::bal.tab()`. `addl` may name columns of the data. Any vector must have a value
#'   for each analysed row.
#' @return An object of cobalt's class `bal.tab`.
#' @examplesIf requireNamespace("cobalt", quietly = TRUE) && requireNamespace("MASS", quietly = TRUE)
#' fit <- psweight(smoke ~ age + lwt + factor(race), MASS::birthwt, weight = c("ipw", "overlap"))
#' cobalt::bal.tab(fit, un = TRUE)
#' @exportS3Method cobalt::bal.tab
bal.tab.equipoise_fit <- function(x, ...) { # nolint: object_name_linter.
  fit <- check_fit(x)
  given <- list(...)
  if (!all(nzchar(rlang::names2(given)))) stop_equipoise("argument", "Arguments for cobalt must be named.")
  arguments <- cobalt_arguments(fit)
  if (!is.null(given[["estimand"]]) || !is.null(given[["focal"]])) arguments$s.d.denom <- NULL
  arguments[names(given)] <- given
  do.call(cobalt::bal.tab, arguments[!vapply(arguments, is.null, NA)])
}

#' @param fit A result.
#' @noRd
cobalt_arguments <- function(fit) {
  if (fit$source == "database") {
    stop_equipoise("combination", c("cobalt needs the rows, and these are in a database.", i = "Use {.fn ps_balance}."))
  }
  layout <- lay_out_rows(fit)
  inputs <- lapply(fit$samples, `[[`, "input")
  covariates <- read_stacked_columns(fit, NULL)
  if (length(covariates) == 0L) stop_no_covariates()
  rows_of <- function(imputation) take_rows(as.data.frame(source_frame(fit, imputation)), inputs[[imputation]]$rows)
  list(
    x = list2DF(stats::setNames(lapply(covariates, `[[`, "values"), vapply(covariates, `[[`, "", "name"))),
    treat = if (layout$arms == 2L) layout$arm - 1L else new_factor(layout$arm, fit$treatment$arms),
    weights = cobalt_weights(layout$weights, names(fit$spec$weight)), s.weights = layout$weights[[1L]],
    cluster = end_to_end(lapply(inputs, `[[`, "subgroup")),
    imp = if (length(inputs) > 1L) rep(seq_along(inputs), lengths(lapply(inputs, `[[`, "arm"))),
    data = if (length(inputs) == 1L) rows_of(1L) else do.call(rbind, lapply(seq_along(inputs), rows_of)),
    method = "weighting", s.d.denom = "pooled", binary = "std"
  )
}

#' cobalt multiplies by the sampling weights itself
#' @param weights The `weights` of `lay_out_rows()`.
#' @param labels A character vector.
#' @noRd
cobalt_weights <- function(weights, labels) {
  weights <- stats::setNames(lapply(weights[-1L], `/`, weights[[1L]] %||% 1), labels)
  failed <- vapply(weights, anyNA, NA)
  if (any(failed)) {
    warn_equipoise("weight_failed", "Leaving out {.val {labels[failed]}}, which could not be computed for every row.")
  }
  if (!all(failed)) list2DF(weights[!failed])
}
