# The check that no arm's weight lies where another arm has no rows.
#
# A "gap" is a data frame of such regions: the `pair` of arms, as a row of compared_pairs(); whether it is the
# `reference` that lacks the region; the `share` of the other arm's weight that lies there; and the `region` in words.

#' @inheritParams find_imbalance
#' @noRd
find_positivity <- function(fit, covariates, units) {
  if (is.null(covariates$figures)) {
    return(NULL)
  }
  pairs <- compared_pairs(fit, units)
  least_share <- pmax(0.05, 10 / pmin(pairs$arm_units, pairs$reference_units)) - 1e-12
  gaps <- do.call(rbind, Map(function(sums, variable) {
    if (!is.null(sums$levels)) {
      return(level_gaps(sums, pairs, least_share))
    }
    # The weight beyond an arm's range is at most the distance between the two distributions.
    do.call(rbind, lapply(which(sums$ks >= least_share), tail_gaps, variable, pairs, covariates$layout))
  }, covariates$sums, covariates$variables))
  if (is.null(gaps)) {
    return(NULL)
  }
  cases <- cbind(pairs[gaps$pair, ], is_reference = gaps$reference, region = gaps$region)
  worst <- worst_cases(cases, ifelse(gaps$share >= least_share[gaps$pair], gaps$share, NA))
  if (!is.null(worst)) {
    lacking <- ifelse(worst$is_reference, worst$reference, worst$arm)
    new_findings(weight = worst$weight, group = worst$group, size = worst$size, paste0(
      "Under ", case_names(worst, fit), ", ", format_percent(worst$size, 0L), " of the weight of ",
      arm_names(worst$arm + worst$reference - lacking, fit), " has ", worst$region, ", and no row of ",
      arm_names(lacking, fit), " has. Weights can't balance that: leave those rows out."
    ))
  }
}

#' @param sums The sums of a variable that has levels.
#' @param pairs A result of `compared_pairs()`.
#' @param least_share A numeric vector: for each pair, the share that makes a finding.
#' @return Gaps, or `NULL`.
#' @noRd
level_gaps <- function(sums, pairs, least_share) {
  shares <- sums$mean
  name <- paste0("`", sums$name, "`")
  describe <- function(lacks) paste(name, "=", name_list(sums$levels[lacks], "\"", "or"))
  if (ncol(shares) == 1L) {
    shares <- cbind(1 - shares, shares)
    describe <- function(lacks) {
      values <- if (nzchar(sums$levels)) paste(c("other than", "="), sums$levels) else c("= 0", "= 1")
      paste(name, values[lacks])
    }
  }
  lacks <- shares[c(pairs$arm_cell, pairs$reference_cell), , drop = FALSE] < 1e-14
  share <- rowSums(shares[c(pairs$reference_cell, pairs$arm_cell), , drop = FALSE] * lacks)
  found <- which(share >= least_share)
  if (length(found)) {
    new_frame(list(
      pair = (found - 1L) %% nrow(pairs) + 1L, reference = found > nrow(pairs), share = share[found],
      region = vapply(found, function(row) describe(lacks[row, ]), "")
    ))
  }
}

#' @param pair An integer: a row of `pairs`.
#' @param variable A variable that is a number.
#' @inheritParams level_gaps
#' @param layout A result of `lay_out_rows()`.
#' @return Gaps: both tails, for both arms.
#' @noRd
tail_gaps <- function(pair, variable, pairs, layout) {
  rows <- layout$strata[[pairs$group[[pair]] + max(pairs$group) * (pairs$imputation[[pair]] - 1L)]]
  values <- take_rows(variable$values, rows)
  weights <- take_rows(layout$weights[[pairs$weight[[pair]] + 1L]], rows)
  arm <- take_rows(layout$arm, rows)
  counts <- weights > 0 & !is.na(values)
  sides <- lapply(c(pairs$arm[[pair]], pairs$reference[[pair]]), function(own) which(counts & arm == own))
  do.call(rbind, lapply(1:2, function(side) {
    ends <- range(values[sides[[side]]])
    other <- sides[[3L - side]]
    tails <- list(other[values[other] < ends[[1L]]], other[values[other] > ends[[2L]]])
    regions <- Map(describe_tail, lapply(tails, function(tail) values[tail]), c("below", "above"), ends)
    new_frame(list(
      pair = c(pair, pair), reference = rep(side == 2L, 2L),
      share = vapply(tails, function(tail) sum(weights[tail]), 0) / sum(weights[other]),
      region = paste0("`", variable$name, "` ", regions)
    ))
  }))
}

#' @param values A numeric vector: the values in a tail.
#' @param direction A string.
#' @param end A number: where the tail starts.
#' @noRd
describe_tail <- function(values, direction, end) {
  is_one_value <- length(values) > 0L && all(values == values[[1L]])
  paste(if (is_one_value) "=" else direction, number_text(signif(if (is_one_value) values[[1L]] else end, 7L)))
}
