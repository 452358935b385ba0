#' Add an outcome to a design
#'
#' Estimates the effect on an outcome with the scores and weights of an earlier result: a design whose balance has been
#' checked, or an analysis of another outcome.
#'
#' If the outcome is missing in some rows, the score is fitted again without them, and a warning says so: the balance
#' that was checked is then no longer quite that of the analysis.
#'
#' @param fit A result of [psweight()].
#' @param outcome A string that names a column, or a formula: `y ~ 1`, `y ~ covariates` for the augmented estimator, or
#'   `Surv(time, status) ~ 1`.
#' @inheritParams psweight
#' @param event A single value: the event of a two-valued outcome.
#' @param normalize,variance,level As in [psweight()]. `NULL` keeps those of `fit`.
#' @return An object of class `equipoise_fit`, as from [psweight()].
#' @examplesIf requireNamespace("MASS", quietly = TRUE)
#' design <- psweight(smoke ~ age + lwt + factor(race) + ptl + ht + ui, MASS::birthwt)
#' design
#' ps_estimate(design, "bwt")
#' ps_estimate(design, "low", effect = "odds_ratio")
#' @export
ps_estimate <- function(fit, outcome, ..., event = NULL, effect = NULL, family = NULL, normalize = NULL,
                        variance = NULL, level = NULL) {
  check_dots_unused(...)
  fit <- check_fit(fit)
  if (missing(outcome) || is.null(outcome)) stop_argument(NULL, "outcome", "a column's name or a formula")
  spec <- fit$spec
  # What was said of another outcome does not hold for this one.
  if (!is.null(fit$outcome)) spec[c("event", "effect", "family")] <- list(NULL)
  given <- list(
    outcome = outcome, event = event, effect = effect, family = family, normalize = normalize, variance = variance,
    level = level
  )
  given <- given[!vapply(given, is.null, TRUE)]
  spec[names(given)] <- given
  result <- analyse(fit$data, check_spec(spec), earlier = fit)
  if (!identical(rows_analysed(result), rows_analysed(fit))) {
    warn_equipoise("rows_changed", c(
      "This outcome is analysed in other rows than before ({nobs(result)}, against {nobs(fit)}).",
      i = "The score was fitted again, so the balance has changed. Check it on this result."
    ))
  }
  result
}

#' @param fit A result.
#' @return Anything that is the same for two results only if they analyse the same rows of the same data.
#' @noRd
rows_analysed <- function(fit) {
  list(fit$rows, lapply(fit$samples, function(sample) sample$input$rows))
}

#' Run an analysis again with changes
#'
#' The result's own copy of the data is used, so this works after the original has changed or gone.
#'
#' @param object A result of [psweight()].
#' @param formula A formula in which `.` stands for what was there, as in `. ~ . + I(age^2)`, or `NULL` for no change.
#' @param ... Any other arguments of [psweight()], by name. `NULL` removes one, such as `outcome` or `cluster`.
#' @return An object of class `equipoise_fit`, as from [psweight()].
#' @examplesIf requireNamespace("MASS", quietly = TRUE)
#' fit <- psweight(smoke ~ age + lwt, MASS::birthwt, outcome = "bwt")
#' update(fit, . ~ . + factor(race), weight = c("overlap", "entropy"))
#' @export
update.equipoise_fit <- function(object, formula = NULL, ...) {
  fit <- check_fit(object)
  changes <- list(...)
  names(changes) <- sub("^formula\\.$", "formula", rlang::names2(changes)) # update.default()'s name
  formula <- formula %||% changes[["formula"]]
  known <- c("data", names(fit$spec))
  do.call(check_dots_unused, c(changes[!names(changes) %in% known], list(.known = known)), quote = TRUE)

  spec <- fit$spec
  changed <- setdiff(names(changes), c("data", "formula"))
  spec[changed] <- changes[changed]
  if (!is.null(formula)) spec$formula <- update_formula(spec$formula, formula)
  analyse(if ("data" %in% names(changes)) changes[["data"]] else fit$data, check_spec(spec))
}

#' @param old A result's formula, with its small environment.
#' @param new Anything: the user's formula.
#' @return A formula that finds the names of each where each found them.
#' @noRd
update_formula <- function(old, new) {
  if (!inherits(new, "formula")) stop_argument(new, "formula", "a formula such as . ~ . + x")
  updated <- stats::update.formula(old, new)
  kept <- as.list(environment(old), all.names = TRUE)
  # The new formula's own names mean what they mean where it was written, if they mean anything there.
  renewed <- Filter(function(name) exists(name, environment(new)), intersect(names(kept), all.names(new)))
  has_changed <- function(name) !is.function(kept[[name]]) && !identical(kept[[name]], get(name, environment(new)))
  changed <- Filter(has_changed, renewed)
  if (length(changed) && "." %in% all.names(new[[length(new)]])) {
    stop_equipoise("argument", c(
      "{.var {changed}} ha{?s/ve} changed since the fit, and the old terms and the new would both use {?it/them}.",
      i = "Write the whole formula out, or use another name."
    ))
  }
  environment(updated) <- list2env(kept[setdiff(names(kept), renewed)], parent = environment(new))
  updated
}
