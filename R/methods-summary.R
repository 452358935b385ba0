#' Summarise a result, with its overlap and balance
#'
#' Adds to what [print()][print.equipoise_fit] shows: the scores by arm, what each weight makes of the sample, and the
#' covariate that each leaves least balanced. It needs no outcome.
#'
#' @param object A result of [psweight()].
#' @param ... Arguments for [ps_balance()], such as `covariates` or `denominator`.
#' @param threshold A number: the absolute standardised difference above which a covariate counts as imbalanced.
#' @return A list of class `equipoise_summary`: the `fit`; its `estimates`, from [tidy()][tidy.equipoise_fit]; its
#'   `overlap`, from [ps_overlap()]; the `threshold`; and `balance`. That has, for each `weight` and `subgroup`, the
#'   `covariate` with the `largest` absolute standardised difference, and how many are `above` the threshold. It is
#'   `NULL` if there are no covariates. Two more are `NULL` where they don't apply:
#'   * `numbers_needed`: for each difference in risk or survival, the number needed to treat (NNT) for one event fewer,
#'     or if negative for one more. Limits of opposite signs mean that the interval passes through infinity.
#'   * `hazard_tests`: for a hazard ratio, the weighted log-rank test, and Wald's test that the ratio is the same in
#'     each period. They are split at the effect's `breaks`, or else at the median event time. Both use the sandwich,
#'     even for a bootstrapped result. The log-rank test of subdistribution hazards compares the risks, as Gray's does.
#' @examplesIf requireNamespace("MASS", quietly = TRUE)
#' fit <- psweight(smoke ~ age + lwt + factor(race), MASS::birthwt,
#'   outcome = "bwt", weight = c("ipw", "overlap")
#' )
#' summary(fit)
#' @export
summary.equipoise_fit <- function(object, ..., threshold = 0.1) {
  fit <- check_fit(object)
  check_number(threshold, "threshold", "a positive number", function(x) x > 0)
  balance <- tryCatch(quick_balance(fit, ...), equipoise_error_no_covariates = function(error) NULL)
  structure(
    list(
      fit = fit, estimates = tidy(fit), overlap = ps_overlap(fit), threshold = threshold,
      balance = if (!is.null(balance)) summarise_balance(balance, threshold),
      numbers_needed = numbers_needed(fit, tidy(fit)), hazard_tests = summarise_hazard_tests(fit)
    ),
    class = "equipoise_summary"
  )
}

#' @inheritParams largest_contrasts
#' @param threshold A number.
#' @noRd
summarise_balance <- function(balance, threshold) {
  rows <- largest_contrasts(balance)
  key <- first_like_rows(rows[c("weight", "subgroup")])
  worst <- rows[least_balanced(rows, key), ]
  above <- rowsum(as.integer(abs(rows$smd) > threshold), key, na.rm = TRUE)
  summary <- list2DF(list(
    weight = worst$weight, subgroup = worst$subgroup, covariate = replace(worst$covariate, is.na(worst$smd), NA),
    largest = abs(worst$smd), above = replace(c(above), is.na(worst$smd), NA)
  ))
  structure(summary, denominator = attr(balance, "denominator"))
}

#' @export
print.equipoise_summary <- function(x, digits = 3, ...) {
  writeLines(c(
    format_results(x$fit, digits), format_numbers_needed(x$numbers_needed, x$fit),
    format_hazard_tests(x$hazard_tests, x$fit), "", format(x$overlap)
  ))
  balance <- x$balance
  if (!is.null(balance)) {
    # Where every difference is rounding error, none is the largest.
    is_named <- !is.na(balance$largest) & balance$largest >= 5e-4
    columns <- list(
      Subgroup = balance$subgroup, Weight = balance$weight, above = big_number(balance$above),
      Largest = format_rounded(balance$largest, 3L), Covariate = replace(balance$covariate, !is_named, "")
    )
    names(columns)[[3L]] <- paste("Above", x$threshold)
    shown <- c(!is.null(x$fit$subgroups), rep(TRUE, 4L))
    writeLines(c(
      "", "Balance: absolute standardised differences",
      format_table(columns[shown], c(TRUE, TRUE, FALSE, FALSE, TRUE)[shown]), wrap_text(attr(balance, "denominator"))
    ))
  }
  writeLines(as.character(format_findings(x$fit)))
  invisible(x)
}
