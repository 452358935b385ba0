# The text of "Table 1". Some "lines" are a list of character matrices, with a row for each line: `names`; `missing`,
# with a column for each subgroup; `cells`, with one for each cell of an imputation; and `smd`, with one for each
# weight within subgroup.

#' The lines that give each cell's size
#' @param fit A result.
#' @param sums The sums of a variable that is never missing.
#' @noRd
size_lines <- function(fit, sums) {
  weighting <- fit$weighting
  is_weighted <- mean_over_imputations(cell_grid(fit)$weight, fit) > 1
  size <- function(unweighted, weighted) replace(mean_over_imputations(unweighted, fit), is_weighted, weighted)
  list(
    names = cbind(c("Rows", "Sum of weights", "Effective sample size")),
    missing = matrix("", 3L, max(weighting$group)),
    cells = rbind(
      big_number(size(sums$rows, weighting$kept)), format_counts(size(sums$total, weighting$total), fit),
      big_number(size(ifelse(sums$rows > 0, sums$total^2 / sums$squares, 0), weighting$effective_size))
    ),
    smd = matrix("", 3L, length(is_weighted) / length(fit$treatment$arms))
  )
}

#' Counts of rows are whole, and sums of weights have a decimal place
#' @param counts A numeric vector with a value for each cell of an imputation.
#' @param fit A result.
#' @noRd
format_counts <- function(counts, fit) {
  is_whole <- cell_grid(fit)$weight[seq_along(counts)] == 1L & fit$source %in% c("data_frame", "database") &
    is.null(fit$spec$sampling_weights)
  decimal <- formatC(counts, format = "f", digits = 1L, big.mark = ",", decimal.mark = ".")
  replace(ifelse(is_whole, big_number(counts), decimal), is.na(counts), "NA")
}

#' @param sums The sums of a variable.
#' @param as_median A flag.
#' @param fit A result.
#' @param scale A scale.
#' @param digits An integer, or `NULL`.
#' @noRd
variable_lines <- function(sums, as_median, fit, scale, digits) {
  pairs <- length(arm_contrasts(fit$treatment$arms)$arm)
  smd <- t(apply(compare_arms(list(sums), fit, scale)$smd, 2L, function(values) {
    values <- mean_over_imputations(values, fit)
    format_rounded(if (pairs == 1L) values else apply(matrix(abs(values), pairs), 2L, max), 3L)
  }))
  is_number <- is.null(sums$levels)
  cells <- if (is_number) rbind(number_cells(sums, as_median, fit, digits)) else share_cells(sums, fit)
  statistic <- if (!is_number) "n (%)" else if (as_median) "median (IQR)" else "mean (SD)"
  names <- paste0(level_names(sums, sums$label), ", ", statistic)
  missing <- matrix("", length(names), max(1L, length(fit$subgroups)))
  if (!is.null(sums$missing)) missing[1L, ] <- big_number(sums$missing)
  list(names = cbind(names, deparse.level = 0L), missing = missing, cells = cells, smd = smd)
}

#' @inheritParams variable_lines
#' @noRd
number_cells <- function(sums, as_median, fit, digits) {
  deviation <- sqrt(cell_variances(c(sums, list(is_plain = FALSE))))
  places <- digits %||% max(1L, decimal_places(deviation[cell_grid(fit)$weight == 1L], 2L))
  show <- function(values) format_fixed(round(mean_over_imputations(values, fit), places) + 0, places)
  text <- if (as_median) {
    paste0(show(sums$quantiles[, 1L]), " (", show(sums$quantiles[, 2L]), ", ", show(sums$quantiles[, 3L]), ")")
  } else {
    paste0(show(sums$mean), " (", show(deviation), ")")
  }
  replace(text, is.na(mean_over_imputations(sums$mean, fit)), "NA")
}

#' @inheritParams variable_lines
#' @noRd
share_cells <- function(sums, fit) {
  t(apply(sums$mean, 2L, function(shares) {
    counts <- format_counts(mean_over_imputations(shares * sums$total, fit), fit)
    shares <- mean_over_imputations(shares, fit)
    replace(paste0(counts, " (", format_rounded(100 * shares, 1L), ")"), is.na(shares), "NA")
  }))
}
