# Checks of quantiles, and of the weights for missing outcomes.

#' @param fit A result.
#' @noRd
find_censoring_factors <- function(fit) {
  cases <- fit$weighting[fit$weighting$arm == 1L, c("weight", "group")]
  largest <- largest_missing_factors(fit)
  worst <- worst_cases(cases, ifelse(largest > 20 & !failed_cells(fit), largest, NA))
  if (!is.null(worst)) {
    message <- paste0(
      "Under ", case_names(worst, fit), ", one row's outcome stands for ", big_number(worst$size), " rows, since ",
      "so few like it have one. Simplify the censoring model, or narrow the study."
    )
    new_findings(message, worst$weight, worst$group, size = worst$size, check = "extreme_censoring")
  }
}

#' Each arm's own quantiles
#' @param fit A result.
#' @return A data frame of their `weight`, `group`, `arm`, `probability` and `estimate`, and the `effective` rows.
#' @noRd
quantile_cases <- function(fit) {
  terms <- fit$terms
  own <- which(terms$measure == "quantile" & is.na(terms$reference) & !is.na(fit$inference$estimate))
  new_frame(c(
    take_each(unclass(terms)[c("weight", "group", "arm", "probability")], own),
    list(estimate = fit$inference$estimate[own], effective = fit$weighting$effective_size[weighting_rows(fit)[own]])
  ))
}

#' Say so when few rows lie beyond a quantile. With none, it is the arm's extreme value, and seems to have no variance.
#' @param fit A result.
#' @noRd
find_extreme_quantiles <- function(fit) {
  cases <- quantile_cases(fit)
  beyond <- round(cases$effective * pmin(cases$probability, 1 - cases$probability), 8L)
  worst <- worst_cases(cases, ifelse(beyond < 10, -beyond, NA))
  if (!is.null(worst)) {
    new_findings(weight = worst$weight, group = worst$group, is_warning = -worst$size < 3, size = worst$size, paste0(
      "Under ", case_names(worst, fit), ", the arm ", arm_names(worst$arm, fit), " has only ",
      format_units(-worst$size), " effective rows beyond its ", number_text(worst$probability), " quantile. ",
      "The interval may be far too narrow", ifelse(worst$probability == 0.5, ".", ": choose one nearer the median.")
    ))
  }
}

#' Say so when the rows tied at a quantile span more than a standard error of the distribution function
#' @param fit A result.
#' @noRd
find_heaped_outcome <- function(fit) {
  if (is_resampled(fit)) {
    return(NULL)
  }
  cases <- quantile_cases(fit)
  sample <- sample_of(fit)
  cases$share <- vapply(seq_len(nrow(cases)), function(case) tied_share(sample, cases[case, ]), 0)
  heaping <- cases$share / sqrt(cases$probability * (1 - cases$probability) / cases$effective)
  worst <- worst_cases(cases, ifelse(heaping > 1, heaping, NA))
  if (!is.null(worst)) {
    new_findings(weight = worst$weight, group = worst$group, is_warning = worst$size > 2, size = worst$size, paste0(
      "The outcome is heaped. Under ", case_names(worst, fit), ", ", format_percent(worst$share, 0L), " of the arm ",
      arm_names(worst$arm, fit), " is tied at its ", number_text(worst$probability), " quantile, so the standard ",
      "error may be far too small. ",
      if (backend_of(fit)$has_design) "Compare the means too." else "Use variance = variance_bootstrap()."
    ))
  }
}

#' @param sample A sample.
#' @param case A row of `quantile_cases()`.
#' @return A number: the share of the arm's weight at the value nearest the estimate, but for one row's.
#' @noRd
tied_share <- function(sample, case) {
  input <- sample$input
  weights <- sample$weights[[case$weight]]
  is_own <- input$arm == case$arm & weights > 0
  own <- which(if (is.null(input$subgroup)) is_own else is_own & as.integer(input$subgroup) == case$group)
  values <- input$outcome$values[own]
  tied <- own[values == values[which.min(abs(values - case$estimate))]]
  (sum(weights[tied]) - max(weights[tied] / (input$counts[tied] %||% 1), 0)) / sum(weights[own])
}
