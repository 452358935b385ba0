# A result's scores and weights, lined up with the rows of its data.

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
  scores <- first_scores(sample, weight)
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

#' @param imputation,weight Integers: positions among the result's samples and weights.
#' @param fit A result.
#' @param drop A flag.
#' @noRd
augment_frame <- function(imputation, fit, weight, drop) {
  sample <- sample_of(fit, imputation)
  arms <- fit$treatment$arms
  scores <- weight_scores(sample, weight)
  own <- if (length(arms) == 2L) scores[, 2L] else scores[cbind(seq_len(nrow(scores)), sample$input$arm)]
  added <- list(.score = spread_rows(own, sample$input), .weight = row_weights(sample, weight))
  if (length(arms) > 2L) {
    added[paste0(".score_", arms)] <- lapply(seq_along(arms), function(arm) spread_rows(scores[, arm], sample$input))
  }
  if (backend_of(fit)$is_pooled) added$.imp <- rep(imputation, sample$input$n_data)

  frame <- frame_of(fit, imputation)
  replaced <- setdiff(intersect(names(added), names(frame)), ".imp")
  if (length(replaced)) warn_equipoise("replaced", "Replacing the data's own column{?s} {.var {replaced}}.")
  for (name in names(added)) frame[[name]] <- added[[name]]
  keep_data(if (drop) frame[which(added$.weight > 0), , drop = FALSE] else frame)
}
