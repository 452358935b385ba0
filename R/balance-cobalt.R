#' Balance with the cobalt package
#'
#' `cobalt::bal.tab()`, `cobalt::love.plot()` and `cobalt::bal.plot()` take a result of [psweight()], with all its
#' weights, and any sampling weights, subgroups (as cobalt's clusters) and imputations. `cobalt::get.w()` gives the
#' weights.
#'
#' So that the figures are those of [ps_balance()], the defaults are `s.d.denom = "pooled"` and `binary = "std"`. Give
#' either, or `estimand`, to change them. A weight that could not be computed is left out, with a warning. With two
#' arms, `bal.plot()` knows the score as `"prop.score"`. cobalt can't read a backtick or a backslash in a name, so they
#' become `'` and `/`.
#'
#' @param x A result of [psweight()], from data in memory.
#' @param ... Arguments for `cobalt::bal.tab()`. `addl` may name columns of the data, `focal` names an arm, and
#'   `weights` take the place of the result's own. Any vector must have a value for each analysed row. `get.w()` ignores
#'   these.
#' @param s.weights A flag: whether to multiply by any sampling or frequency weights.
#' @return `bal.tab()` returns an object of cobalt's class `bal.tab`. `get.w()` returns a numeric vector, or for several
#'   weights a data frame. It has a value for each row of the data, which is 0 if the row was dropped, with any
#'   imputations end to end.
#' @examplesIf requireNamespace("cobalt", quietly = TRUE) && requireNamespace("MASS", quietly = TRUE)
#' fit <- psweight(smoke ~ age + lwt + factor(race), MASS::birthwt, weight = c("ipw", "overlap"))
#' cobalt::bal.tab(fit, un = TRUE)
#' head(cobalt::get.w(fit))
#' @exportS3Method cobalt::bal.tab
bal.tab.equipoise_fit <- function(x, ...) { # nolint: object_name_linter.
  fit <- check_fit(x)
  given <- name_cobalt_arguments(...)
  arguments <- cobalt_arguments(fit)
  arms <- fit$treatment$arms
  # cobalt guesses which of two names is the treated. Only 0 and 1 make sure of each difference's sign.
  if (length(arms) == 2L) {
    arguments$x$treat <- as.integer(arguments$x$treat) - 1L
    if (isTRUE(given[["focal"]] %in% arms)) given$focal <- match(given$focal, arms) - 1L
    if (isTRUE(given[["s.d.denom"]] %in% arms)) given$s.d.denom <- c("control", "treated")[arms == given$s.d.denom]
  }
  if (is.null(given[["estimand"]]) && is.null(given[["focal"]])) arguments$s.d.denom <- "pooled"
  arguments$binary <- "std"
  arguments[names(given)] <- given
  do.call(cobalt::bal.tab, arguments[lengths(arguments) > 0L])
}

#' @rdname bal.tab.equipoise_fit
#' @exportS3Method cobalt::get.w
get.w.equipoise_fit <- function(x, s.weights = FALSE, ...) { # nolint: object_name_linter.
  fit <- check_has_rows(check_fit(x), "get.w")
  weights <- stack_each(lapply(samples_of(fit), function(sample) {
    input <- sample$input
    own <- lapply(unname(sample$weights), function(values) {
      replace(double(input$n_data), input$rows %||% TRUE, values)
    })
    divisor <- if (!check_flag(s.weights, "s.weights")) base_weights(input)
    c(list(replace(rep(1, input$n_data), input$rows %||% TRUE, divisor %||% 1)), own)
  }))
  weights <- cobalt_weights(weights, names(fit$spec$weight))
  if (length(weights) == 1L) weights[[1L]] else weights
}

# bal.plot() is no generic. It reads its argument with this one, which cobalt does not export.
#' @exportS3Method cobalt::x2base
x2base.equipoise_fit <- function(x, ...) { # nolint: object_name_linter.
  fit <- check_fit(x)
  given <- Filter(Negate(is.null), list(...))
  arguments <- cobalt_arguments(fit)
  if (length(fit$treatment$arms) == 2L) arguments$distance <- data.frame(prop.score = score_columns(fit)[[1L]])
  arguments[names(given)] <- given
  do.call("x2base", arguments[lengths(arguments) > 0L], envir = asNamespace("cobalt"))
}

#' @param ... The user's arguments for `bal.tab()`, of which only `stats` may go unnamed.
#' @noRd
name_cobalt_arguments <- function(...) {
  given <- list(...)
  unnamed <- which(!nzchar(rlang::names2(given)))
  if (length(unnamed) > 1L) stop_equipoise("argument", "Arguments for cobalt after {.arg stats} must be named.")
  stats::setNames(given, replace(rlang::names2(given), unnamed, "stats"))
}

#' @param fit A result.
#' @return A list of arguments. Its `x` has the parts that `?cobalt::bal.tab.default` lists.
#' @noRd
cobalt_arguments <- function(fit) {
  if (!backend_of(fit)$has_rows) {
    stop_equipoise("combination", c("cobalt needs the rows, and these are in a database.", i = "Use {.fn ps_balance}."))
  }
  check_row_per_person(input_of(fit), "cobalt's balance")
  layout <- lay_out_rows(fit)
  inputs <- inputs_of(fit)
  covariates <- read_stacked_columns(fit, NULL)
  if (length(covariates) == 0L) stop_no_covariates()
  names <- make.unique(chartr("`\\", "'/", vapply(covariates, `[[`, "", "name")))
  rows_of <- function(imputation) take_rows(as.data.frame(frame_of(fit, imputation)), inputs[[imputation]]$rows)
  list(
    x = list(
      covs = list2DF(stats::setNames(lapply(covariates, written_out), names)),
      treat = new_factor(layout$arm, fit$treatment$arms),
      weights = cobalt_weights(layout$weights, names(fit$spec$weight)), s.weights = layout$weights[[1L]],
      data = if (length(inputs) == 1L) rows_of(1L) else do.call(rbind, lapply(seq_along(inputs), rows_of))
    ),
    cluster = end_to_end(lapply(inputs, `[[`, "subgroup")),
    imp = if (length(inputs) > 1L) rep(seq_along(inputs), lengths(lapply(inputs, `[[`, "arm")))
  )
}

#' @param covariate One of `read_stacked_columns()`.
#' @noRd
written_out <- function(covariate) {
  if (is_sparse_column(covariate$values)) as.double(covariate$values) else covariate$values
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
