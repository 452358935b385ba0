#' A result's weights and scores, row by row
#'
#' These line up with the rows of the data. A row that was dropped as incomplete has `NA`, and a trimmed row has the
#' weight 0.
#'
#' @param object,x A result of [psweight()].
#' @param weight A string, the label of one of the result's weights, or its position. By default the first. If it fits
#'   the score again after trimming, the rows that it keeps get their new scores. `fitted()` gives those only when a
#'   weight is named.
#' @param ... Must be empty.
#' @param imputation A whole number, for imputed data. By default `augment()` stacks all imputations, and the others
#'   take the first.
#' @param drop A flag: whether to keep only the rows of positive weight. `coxph()` refuses a weight of 0, and
#'   `svydesign()` refuses `NA`.
#' @return
#'   * `weights()`: a numeric vector, \eqn{h(e)} over the score of the row's own arm, times any sampling weight.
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
  row_weights(fit$samples[[pick_imputation(fit, imputation)]], pick_weight(fit, weight))
}

#' @rdname equipoise-rows
#' @export
fitted.equipoise_fit <- function(object, weight = NULL, ..., imputation = NULL) {
  check_dots_unused(...)
  fit <- check_has_rows(check_fit(object), "fitted")
  sample <- fit$samples[[pick_imputation(fit, imputation)]]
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
  imputations <- if (is.null(imputation)) seq_along(fit$samples) else pick_imputation(fit, imputation)
  if (fit$source == "database") {
    return(augment_database(fit, weight, drop))
  }
  frames <- without_repeats(lapply(imputations, augment_frame, fit, weight, drop))
  if (length(frames) == 1L) frames[[1L]] else do.call(rbind, c(frames, make.row.names = FALSE))
}

#' @param imputation,weight Integers: positions among the result's samples and weights.
#' @param fit A result.
#' @param drop A flag.
#' @noRd
augment_frame <- function(imputation, fit, weight, drop) {
  sample <- fit$samples[[imputation]]
  arms <- fit$treatment$arms
  scores <- weight_scores(sample, weight)
  own <- if (length(arms) == 2L) scores[, 2L] else scores[cbind(seq_len(nrow(scores)), sample$input$arm)]
  added <- list(.score = spread_rows(own, sample$input), .weight = row_weights(sample, weight))
  if (length(arms) > 2L) {
    added[paste0(".score_", arms)] <- lapply(seq_along(arms), function(arm) spread_rows(scores[, arm], sample$input))
  }
  if (fit$source == "imputed") added$.imp <- rep(imputation, sample$input$n_data)

  frame <- source_frame(fit, imputation)
  replaced <- setdiff(intersect(names(added), names(frame)), ".imp")
  if (length(replaced)) warn_equipoise("replaced", "Replacing the data's own column{?s} {.var {replaced}}.")
  for (name in names(added)) frame[[name]] <- added[[name]]
  keep_data(if (drop) frame[which(added$.weight > 0), , drop = FALSE] else frame)
}

#' @param sample One of a result's samples.
#' @param weight An integer: a position among the result's weights.
#' @noRd
row_weights <- function(sample, weight) {
  replace(spread_rows(sample$weights[[weight]], sample$input), sample$input$zero_rows, 0)
}

#' The scores behind a weight: its refit's, except in the rows that it trimmed
#' @inheritParams row_weights
#' @noRd
weight_scores <- function(sample, weight) {
  scores <- sample$scores
  refit <- sample$refit_scores[[weight]]
  if (!is.null(refit)) {
    kept <- which(sample$weights[[weight]] > 0)
    scores[kept, ] <- refit[kept, ]
  }
  scores
}

#' From the analysed rows to all rows of the data, with `NA` in the others
#' @param values A vector or a matrix.
#' @param input A list with the analysed `rows`, or `NULL` for all, and `n_data`.
#' @noRd
spread_rows <- function(values, input) {
  if (is.null(input$rows)) {
    return(values)
  }
  take_rows(values, replace(rep(NA_integer_, input$n_data), input$rows, seq_along(input$rows)))
}

#' @param scores A matrix with a column for each arm.
#' @param arms A character vector.
#' @noRd
shape_scores <- function(scores, arms) {
  if (length(arms) == 2L) scores[, 2L] else structure(scores, dimnames = list(NULL, arms))
}
