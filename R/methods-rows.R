#' A result's weights and scores, row by row
#'
#' These line up with the rows of the data. A row that was dropped as incomplete has `NA`, and a trimmed row has the
#' weight 0.
#'
#' @param object,x A result of [psweight()].
#' @param weight A string, the label of one of the result's weights, or its position. By default the first. If it fits
#'   the score again after trimming, the rows that it keeps get their new scores. `fitted()` gives those only when a
#'   weight is named. Under a [balancing score][equipoise-scores], each weight has scores of its own.
#' @param ... Must be empty.
#' @param imputation A whole number, for imputed data. By default `augment()` stacks all imputations, and the others
#'   take the first.
#' @param drop A flag: whether to keep only the rows of positive weight. `coxph()` refuses a weight of 0, and
#'   `svydesign()` refuses `NA`.
#' @return
#'   * `weights()`: a numeric vector, \eqn{h(e)} over the score of the row's own arm, times any sampling weight and
#'     any frequency weight.
#'   * `fitted()`: each row's probability of being treated. With several arms, a matrix with a column for each.
#'   * `augment()`: the data, with the columns `.score` and `.weight`, and `.imp` for imputed data. With several arms,
#'     `.score` is that of the row's own arm, and a column `.score_<arm>` follows for each.
#' @examplesIf requireNamespace("MASS", quietly = TRUE)
#' fit <- psweight(smoke ~ age + lwt + factor(race), MASS::birthwt,
#'   weight = list("overlap", trim = tilt_trim(0.2))
#' )
#' summary(fitted(fit))
#' summary(weights(fit, "trim"))
#' head(augment(fit, weight = "trim", drop = TRUE))
#' @importFrom stats fitted weights
#' @name equipoise-rows
NULL

#' @rdname equipoise-rows
#' @export
weights.equipoise_fit <- function(object, weight = NULL, ..., imputation = NULL) {
  check_dots_unused(...)
  fit <- check_has_rows(check_fit(object), "weights")
  row_weights(sample_of(fit, pick_imputation(fit, imputation)), pick_weight(fit, weight))
}

#' @rdname equipoise-rows
#' @export
fitted.equipoise_fit <- function(object, weight = NULL, ..., imputation = NULL) {
  check_dots_unused(...)
  fit <- check_has_rows(check_fit(object), "fitted")
  check_has_score(fit, pick_weight(fit, weight))
  sample <- sample_of(fit, pick_imputation(fit, imputation))
  scores <- if (is.null(weight)) sample$scores else weight_scores(sample, pick_weight(fit, weight))
  shape_scores(spread_rows(scores, sample$input), fit$treatment$arms)
}

#' @rdname equipoise-rows
#' @export
augment.equipoise_fit <- function(x, weight = NULL, ..., drop = FALSE, imputation = NULL) {
  check_dots_unused(...)
  fit <- check_fit(x)
  weight <- pick_weight(fit, weight)
  check_flag(drop, "drop")
  imputations <- if (is.null(imputation)) seq_along(samples_of(fit)) else pick_imputation(fit, imputation)
  backend_augment(backend_of(fit), fit, imputations, weight, drop)
}

#' @param scores A matrix with a column for each arm.
#' @param arms A character vector.
#' @noRd
shape_scores <- function(scores, arms) {
  if (length(arms) == 2L) scores[, 2L] else structure(scores, dimnames = list(NULL, arms))
}
