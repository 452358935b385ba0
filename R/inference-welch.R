# Combinations of independent estimates, each with a variance on few degrees of freedom.

#' Welch's (1951) test that they are equal
#' @inheritParams take_terms
#' @return As `wald_test()`.
#' @noRd
welch_test <- function(inference, index) {
  used <- take_terms(inference, index)
  count <- length(index)
  precision <- 1 / term_variances(used)
  share <- precision / sum(precision)
  doubt <- sum((1 - share)^2 / pooled_df(used)) / (count^2 - 1)
  between <- sum(precision * (used$estimate - sum(share * used$estimate))^2) / (count - 1)
  statistic <- between / (1 + 2 * (count - 2) * doubt)
  df2 <- 1 / (3 * doubt)
  p <- stats::pf(statistic, count - 1, df2, lower.tail = FALSE)
  c(statistic = statistic, df1 = count - 1, df2 = df2, p.value = p)
}

#' Satterthwaite's degrees of freedom for their sum
#' @param variances,df Numeric vectors.
#' @noRd
satterthwaite_df <- function(variances, df) {
  if (isTRUE(sum(variances) > 0)) sum(variances)^2 / sum(variances^2 / df) else min(df)
}
