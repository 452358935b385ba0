# The small-sample variance gives each term degrees of freedom of its own, which tests and contrasts must then combine.

#' @param fit A result with an outcome.
#' @return A flag: whether its subgroups' variances are independent estimates, each on its own degrees of freedom.
#' @noRd
takes_welch <- function(fit) {
  input <- input_of(fit)
  is_nested <- function() !anyDuplicated(input$cluster[!duplicated(paste(input$cluster, as.integer(input$subgroup)))])
  variance_definition(fit$spec$variance)$corrects_leverage &&
    (is.null(input$cluster) || is.null(input$subgroup) || is_nested())
}

#' @inheritParams takes_welch
#' @inheritParams combine_terms
#' @return The result's inference, in which those terms have the degrees of freedom of their combination.
#' @noRd
with_contrast_df <- function(fit, index, contrast) {
  inference <- fit$inference
  if (!variance_definition(fit$spec$variance)$corrects_leverage) {
    return(inference)
  }
  used <- contrast != 0
  parts <- lapply(split(which(used), fit$terms$group[index[used]]), function(own) {
    part <- combine_terms(inference, index[own], contrast[own])
    c(variance = c(part$covariance), df = own_effect_df(fit, index[own], contrast[own]) %||% part$df)
  })
  parts <- do.call(rbind, parts)
  is_independent <- nrow(parts) > 1L && takes_welch(fit)
  df <- if (is_independent) satterthwaite_df(parts[, "variance"], parts[, "df"]) else min(parts[, "df"])
  inference$df[index[used]] <- df
  inference
}

#' @inheritParams with_contrast_df
#' @return The degrees of freedom of the effect that is the difference of these two arms, or `NULL` if there is none.
#' @noRd
own_effect_df <- function(fit, index, contrast) {
  terms <- fit$terms
  if (length(index) == 2L && sum(contrast) == 0 && all(is.na(terms$minus[index]))) {
    effect <- which(terms$plus %in% terms$plus[index] & terms$minus %in% terms$plus[index])
    if (length(effect)) fit$inference$df[[effect[[1L]]]]
  }
}
