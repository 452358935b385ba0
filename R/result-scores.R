# Scores from outside the package, tested against the treatment that they should predict.

#' @param fit A result, so far without its notices.
#' @return A list of notices.
#' @noRd
score_notices <- function(fit) {
  score <- score_definition(fit$spec$score)
  sample <- sample_of(fit)
  if (!score$is_outside || anyNA(sample$scores)) {
    return(list())
  }
  arms <- fit$treatment$arms
  swapped <- swapped_arms(log(sample$scores), sample$input)
  if (!is.null(swapped)) {
    return(notice(
      "warning", "scores_reversed", if (!score$is_fitted) "The given" else "The learner's",
      " scores run against the treatment: they fit far better with the arms ", name_list(arms[swapped], "\""),
      " exchanged. ", if (length(arms) == 2L) {
        paste0("A single score must be the probability of \"", arms[[2L]], "\".")
      } else {
        "Check the names and the order of their columns."
      }
    ))
  }
  if (!score$is_fitted && fits_worse_than_shares(sample$scores, sample$input)) {
    notice(
      "warning", "scores_unrelated", "The given scores predict the treatment worse than no covariates would. ",
      "They may be for rows in another order, or for another treatment or population."
    )
  }
}

#' @param logs A matrix: the logs of the scores, with a column for each arm.
#' @param input A result of `read_input()`.
#' @return An integer vector: two arms whose scores fit clearly better when exchanged. Or `NULL`.
#' @noRd
swapped_arms <- function(logs, input) {
  rows <- split(seq_along(input$arm), input$arm)
  pairs <- arm_contrasts(seq_len(ncol(logs)))
  for (pair in Map(c, pairs$reference, pairs$arm)) {
    gains <- lapply(list(pair, rev(pair)), function(arm) {
      logs[rows[[arm[[1L]]]], arm[[1L]]] - logs[rows[[arm[[1L]]]], arm[[2L]]]
    })
    if (is_clear_loss(unlist(gains), input, unlist(rows[pair], use.names = FALSE))) {
      return(pair)
    }
  }
}

#' @param scores A matrix with a column for each arm.
#' @inheritParams swapped_arms
#' @noRd
fits_worse_than_shares <- function(scores, input) {
  totals <- rowsum(base_weights(input) %||% rep(1, nrow(scores)), input$arm)
  own <- scores[cbind(seq_along(input$arm), input$arm)]
  is_clear_loss(log(own * sum(totals) / totals[input$arm]), input, NULL)
}

#' Whether a log likelihood ratio is three standard errors below zero. For true scores its mean is above zero.
#' @param gains A numeric vector: each row's part of it.
#' @inheritParams swapped_arms
#' @param rows An integer vector that indexes the analysed rows, or `NULL` for all.
#' @noRd
is_clear_loss <- function(gains, input, rows) {
  gains <- gains * (base_weights(input, rows) %||% 1)
  units <- take_rows(input$cluster %||% input$survey_units, rows)
  if (!is.null(units)) gains <- rowsum(gains, units)
  # The 1 keeps a loss that is only rounding from counting.
  copies <- if (is.null(units)) take_rows(input$counts, rows)
  each <- mean(base_weights(input) %||% 1) / mean(input$counts %||% 1)
  isTRUE(sum(gains) < -3 * sqrt(sum(gains^2 / (copies %||% 1)) + each^2))
}
