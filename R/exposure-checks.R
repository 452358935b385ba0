# The checks of a dose's design, and of repeated treatments'. Each gives notices.

#' @param design A design of an exposure.
#' @return A list of notices, the most serious first.
#' @noRd
exposure_notices <- function(design) {
  is_dose <- inherits(check_saved_format(design), "equipoise_dose")
  notices <- c(
    if (is_dose) dose_imbalance(design) else period_imbalance(design), if (is_dose) heavy_tail_notice(design),
    unit_weight_notices(design), cap_notice(design), design$notices
  )
  notices[order(vapply(notices, `[[`, "", "kind") != "warning")]
}

#' @param values,errors Numeric vectors: correlations or standardised differences, and what chance would give them.
#' @return An integer: the largest that is above 0.1, and that chance would give to any under 1% of the time; or none.
#' @noRd
worst_imbalance <- function(values, errors) {
  limits <- pmax(0.1, errors * stats::qnorm(0.005 / max(1, length(values)), lower.tail = FALSE))
  which.max(ifelse(abs(values) > limits, abs(values), NA))
}

#' @inheritParams exposure_notices
#' @noRd
dose_imbalance <- function(design) {
  table <- dose_balance(design)
  table <- table[table$weight == "weighted", ]
  worst <- table[worst_imbalance(table$correlation, 1 / sqrt(table$effective_size)), ]
  if (nrow(worst)) {
    notice(
      "note", "imbalance", "After weighting, the dose has a correlation of ", format_fixed(worst$correlation, 2L),
      " with `", worst$covariate, "`. Transform a skewed dose, truncate less, or use entropy balancing."
    )
  }
}

#' @inheritParams exposure_notices
#' @noRd
period_imbalance <- function(design) {
  table <- period_balance(design)
  table <- table[table$weight == "weighted" & pmin(table$size_untreated, table$size_treated) >= 10, ]
  worst <- table[worst_imbalance(table$smd, sqrt(1 / table$size_untreated + 1 / table$size_treated)), ]
  if (nrow(worst)) {
    notice(
      "note", "imbalance", "After weighting, `", worst$covariate, "` has a standardised difference of ",
      format_fixed(worst$smd, 2L), " in the period ", worst$period, ". Add terms to the treatment's model, such as ",
      "the time and its interactions: see ps_balance()."
    )
  }
}

#' The more of a dose the covariates explain, the fewer moments its weights have, however mild they look
#' @inheritParams exposure_notices
#' @noRd
heavy_tail_notice <- function(design) {
  factor <- design$input$factors[[1L]]
  weights <- design$input$sampling_weights %||% design$input$arm
  fit <- stats::lm.wfit(cbind(1, dense_columns(factor$model)), factor$response, weights)
  total <- sum(weights * (factor$response - stats::weighted.mean(factor$response, weights))^2)
  explained <- 1 - sum(weights * fit$residuals^2) / fit$df.residual / (total / (length(weights) - 1))
  if (isTRUE(explained > 0.125)) {
    notice(
      "note", "heavy_tails", "The covariates explain ", big_number(100 * explained), "% of the dose's variance. Much ",
      "above 10%, its weights have heavy tails, and intervals may be too narrow. Put the strongest confounders in the ",
      "regression too, or narrow the study."
    )
  }
}

#' @inheritParams exposure_notices
#' @noRd
unit_weight_notices <- function(design) {
  weights <- design$weights
  if (!is.null(design$spec$id)) weights <- weights[!duplicated(design$input$person, fromLast = TRUE)]
  share <- max(weights) / sum(weights)
  size <- effective_size(weights)
  count <- length(weights)
  c(
    if ((share >= 0.1 && share * count >= 5) || (size < count / 5 && share >= 0.02)) {
      notice(
        "note", "extreme_weights", "One person has ", big_number(100 * share), "% of the weight, and ",
        big_number(count), " count for only ", big_number(size), ", so intervals may be too narrow. ",
        if (inherits(design, "equipoise_longitudinal") && is.null(design$spec$numerator)) "Stabilise the weights. ",
        "Look at the largest weights, and compare a result with `truncate`."
      )
    },
    if (size < 30) notice("note", "small_sample", "The weights leave an effective ", big_number(size), " people.")
  )
}

#' @inheritParams exposure_notices
#' @noRd
cap_notice <- function(design) {
  if (design$capped > 0L) {
    notice(
      "note", "truncation", "Truncation capped ", big_number(design$capped), " of ", big_number(length(design$weights)),
      " weights at ", signif(design$cap, 3L), ". Intervals ignore the bias from that: see ps_balance()."
    )
  }
}

#' @param notices A list of notices.
#' @return The last lines of `print()`.
#' @noRd
format_notices <- function(notices) {
  texts <- vapply(notices, function(item) paste0(if (item$kind == "warning") "Warning: ", item$text), "")
  if (length(texts)) c("", wrap_text(texts, "* "))
}
