# Which levels of a factor separate. The coefficients can't say: they are measured from the first level, so if that one
# separates, it is the sound levels' that drift. The rows can.

#' What a model's separation is due to
#' @param fitted A result of `name_model()`.
#' @param separated A function of a term's label, which gives its separated levels, or `NULL` if it is not a factor.
#' @return A character vector of phrases.
#' @noRd
separation_causes <- function(fitted, separated) {
  terms <- fitted$drifting_terms %||% fitted$drifting
  unlist(lapply(unique(terms), function(term) {
    levels <- if (fitted$convergence != "failed") separated(term)
    if (length(levels)) {
      paste0("`", term, "` = ", name_list(levels, "\"", "or"))
    } else {
      paste0("`", fitted$drifting[terms == term], "`")
    }
  }))
}

#' @param sample A sample.
#' @param group An integer.
#' @param weight An integer: the weight that fitted the models again, or `NULL` for the first fit.
#' @param fit A result, so far without its notices.
#' @return A function of a term's label and of the arm whose outcome model it is in, or `NULL` for the score model.
#' @noRd
level_separator <- function(sample, group, weight, fit) {
  function(term, arm = NULL) backend_separation(backend_of(fit), sample, group, weight, fit, term, arm)
}

#' @inheritParams level_separator
#' @param term A string: a term's label.
#' @param arm An integer, or `NULL`.
#' @return A character vector, or `NULL` if the term is not a factor.
#' @noRd
separated_levels <- function(sample, group, weight, fit, term, arm) {
  input <- sample$input
  values <- (if (is.null(arm)) input$score_model else input$outcome$model)$frame[[gsub("^`|`$", "", term)]]
  if (!is.factor(values)) {
    return(NULL)
  }
  rows <- subgroup_rows(input)[[group]] %||% seq_along(values)
  if (!is.null(weight)) rows <- rows[which(sample$weights[[weight]][rows] > 0)]
  if (is.null(arm)) {
    return(lopsided_levels(table(values[rows], input$arm[rows]), levels(values)))
  }
  rows <- rows[input$arm[rows] == arm & (input$outcome[["observed"]][rows] %||% TRUE)]
  outcome <- input$outcome$values[rows]
  limits <- family_ranges[[fit$outcome$family]]
  sides <- list(outcome > limits[[1L]], outcome < limits[[2L]])
  lopsided_levels(do.call(cbind, lapply(sides, function(side) table(values[rows[side]]))), levels(values))
}

#' The levels that have some responses but lack another
#' @param counts A matrix with a row for each level and a column for each response.
#' @param levels A character vector.
#' @noRd
lopsided_levels <- function(counts, levels) levels[which(rowSums(counts) > 0 & rowSums(counts == 0) > 0)]
