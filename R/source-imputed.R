# Imputed data: each imputation is analysed by itself, and the results are pooled by Rubin's rules.

#' @param count An integer: the number of imputations.
#' @inheritParams analyse
#' @noRd
check_imputed <- function(count, spec) {
  if (count < 2L) {
    stop_equipoise("imputations", c(
      "Rubin's rules need at least two imputations, and {.arg data} has one.",
      i = "Impute again with a larger {.arg m}."
    ))
  }
  if (identical(spec$variance$interval, "percentile")) {
    stop_equipoise("combination", c(
      "Percentile intervals can't be pooled over imputations.",
      i = "Leave out {.arg interval}: each imputation's bootstrap variance is then pooled by Rubin's rules."
    ))
  }
}

#' @param frames A list of data frames, one for each imputation.
#' @inheritParams analyse
#' @noRd
read_imputations <- function(frames, spec) {
  inputs <- without_repeats(lapply(frames, read_input, spec))
  shapes <- lapply(inputs, function(input) {
    list(input$treatment, input$outcome[c("type", "event")], levels(input$subgroup))
  })
  if (length(unique(shapes)) > 1L) {
    stop_equipoise("imputations", c(
      "The arms, the subgroups or the kind of outcome differ between the imputations.",
      i = "Impute a categorical column as a factor, so that it takes only its observed values."
    ))
  }
  inputs
}

#' Let each distinct message and warning through only once
#' @param code An expression.
#' @noRd
without_repeats <- function(code) {
  seen <- new.env()
  seen$texts <- character()
  once <- function(condition) {
    text <- conditionMessage(condition)
    if (text %in% seen$texts) rlang::cnd_muffle(condition)
    seen$texts <- c(seen$texts, text)
  }
  withCallingHandlers(code, equipoise_message = once, equipoise_warning = once)
}

#' Rubin's rules
#' @param inferences A list with an inference for each imputation.
#' @noRd
pool_inferences <- function(inferences) {
  count <- length(inferences)
  if (count == 1L) {
    return(inferences[[1L]])
  }
  part <- function(name) lapply(inferences, `[[`, name)
  estimates <- do.call(rbind, part("estimate"))
  between <- stats::cov(estimates)
  list(
    estimate = colMeans(estimates), covariance = Reduce(`+`, part("covariance")) / count + (1 + 1 / count) * between,
    df = do.call(pmin, part("df")), between = between, imputations = count,
    failed = if (!is.null(inferences[[1L]]$failed)) Reduce(`+`, part("failed"))
  )
}

#' The degrees of freedom of Barnard and Rubin (1999), or the complete data's if nothing was imputed
#' @param inference An inference.
#' @noRd
pooled_df <- function(inference) {
  if (is.null(inference$between)) {
    return(inference$df)
  }
  barnard_rubin_df(inference$df, diag(inference$between), diag(inference$covariance), inference$imputations)
}

#' @param complete,between,total Numeric vectors: the complete data's degrees of freedom, and two variances.
#' @param count An integer: the number of imputations.
#' @noRd
barnard_rubin_df <- function(complete, between, total, count) {
  missing_share <- ifelse(between > 0, (1 + 1 / count) * between / total, 0)
  observed <- ifelse(is.finite(complete), (complete + 1) / (complete + 3) * complete * (1 - missing_share), Inf)
  1 / (missing_share^2 / (count - 1) + 1 / observed)
}
