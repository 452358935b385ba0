# From the sums of variables to the figures that compare two arms.

# Each completes "Standardised by ...".
denominators <- c(
  pooled = "the arms' pooled unweighted SD",
  treated = "the treated arm's unweighted SD",
  reference = "the reference arm's unweighted SD",
  all = "the unweighted SD of all arms together",
  weighted = "the arms' pooled weighted SD",
  survey = "the two arms' pooled weighted SD, as in the survey package"
)

binary_scales <- c(
  binomial = ", with the variance p(1 - p) for shares", numeric = ", with shares treated as numbers",
  raw = "; differences in shares are not standardised"
)

#' @param fit A result.
#' @param denominator,binary Anything: the user's arguments.
#' @return A "scale": a list of the two.
#' @noRd
check_scale <- function(fit, denominator, binary) {
  check_choice(denominator, "denominator", names(denominators))
  if (denominator == "treated" && is.na(fit$treatment$focal)) {
    stop_equipoise("treated", c(
      "With several arms, the denominator {.val treated} needs to know which arm that is.",
      i = "Set {.arg treated} in {.fn psweight}, or choose another denominator."
    ))
  }
  list(denominator = denominator, binary = check_choice(binary, "binary", names(binary_scales)))
}

#' @param scale A scale.
#' @noRd
describe_scale <- function(scale) {
  paste0("Standardised by ", denominators[[scale$denominator]], binary_scales[[scale$binary]], ".")
}

#' Put several variables' sums side by side
#' @param sums A list of sums.
#' @param scale A scale.
#' @return A list of matrices with a row for each cell and a column for each number or level; `is_share`, for each
#'   column; and `is_plain`, a matrix that says where a variance takes no correction for the sample's size.
#' @noRd
bind_sums <- function(sums, scale) {
  owner <- rep(seq_along(sums), vapply(sums, function(variable) ncol(variable$mean), 0L))
  bind <- function(part) do.call(cbind, lapply(sums, part))
  moments <- lapply(c(rows = "rows", total = "total", squares = "squares"), function(name) {
    bind(function(variable) variable[[name]])[, owner, drop = FALSE]
  })
  is_share <- !vapply(sums, function(variable) is.null(variable$levels), NA)[owner]
  c(moments, list(
    mean = bind(function(variable) variable$mean), is_share = is_share, owner = owner,
    spread = bind(function(variable) variable$spread %||% pmax(variable$mean * (1 - variable$mean), 0)),
    is_plain = matrix(is_share & scale$binary != "numeric", nrow(moments$rows), length(owner), byrow = TRUE)
  ))
}

#' @param moments A list with `spread`, `rows`, `total`, `squares` and `is_plain`, all of one shape.
#' @param by_rows A flag: whether to correct by the number of rows, rather than by the effective size.
#' @noRd
cell_variances <- function(moments, by_rows = FALSE) {
  size <- if (by_rows) moments$rows else moments$total^2 / moments$squares
  variances <- moments$spread * replace(size / (size - 1), moments$is_plain, 1)
  replace(variances, !is.finite(variances) | (moments$rows < 2 & !moments$is_plain), NA_real_)
}

#' @param sums A list of sums.
#' @param fit A result.
#' @param scale A scale.
#' @return A list of matrices, with a row for each pair of arms in place of a cell's arm, and a column for each number
#'   or level.
#' @noRd
compare_arms <- function(sums, fit, scale) {
  moments <- bind_sums(sums, scale)
  pairs <- pair_cells(fit)
  of_arm <- function(values) values[pairs$arm, , drop = FALSE]
  of_reference <- function(values) values[pairs$reference, , drop = FALSE]
  difference <- of_arm(moments$mean) - of_reference(moments$mean)
  unit <- sqrt(unit_variances(moments, pairs, fit, scale$denominator))
  if (scale$binary == "raw") unit[, moments$is_share] <- 1
  variances <- cell_variances(moments)
  ks <- abs(difference)
  for (column in which(!moments$is_share)) ks[, column] <- sums[[moments$owner[[column]]]]$ks %||% NA_real_
  figures <- list(
    mean_arm = of_arm(moments$mean), mean_reference = of_reference(moments$mean),
    smd = replace(difference / unit, which(difference == 0), 0),
    variance_ratio = of_arm(variances) / of_reference(variances), ks = ks
  )
  lapply(figures, function(figure) replace(figure, is.nan(figure), NA_real_))
}

#' For each pair of arms, within weight, subgroup and imputation: the cells of its `arm` and `reference`; and the
#' `block` of all arms' cells that it is in, and that block's `unweighted` one
#' @param fit A result.
#' @noRd
pair_cells <- function(fit) {
  arms <- length(fit$treatment$arms)
  pairs <- arm_contrasts(fit$treatment$arms)
  grid <- cell_grid(fit, c(pair = length(pairs$arm)))
  block <- cumsum(grid$pair == 1L)
  list(
    arm = (block - 1L) * arms + pairs$arm[grid$pair], reference = (block - 1L) * arms + pairs$reference[grid$pair],
    block = block, unweighted = block - grid$weight + 1L
  )
}

#' The squares of the denominators
#' @param moments A result of `bind_sums()`.
#' @param pairs A result of `pair_cells()`.
#' @param fit A result.
#' @param denominator A string.
#' @noRd
unit_variances <- function(moments, pairs, fit, denominator) {
  arms <- length(fit$treatment$arms)
  block <- rep(seq_len(max(pairs$block)), each = arms)
  variances <- cell_variances(moments, by_rows = denominator == "survey")
  rows <- function(values, index) unname(values[index, , drop = FALSE])
  switch(denominator,
    pooled = rows(rowsum(variances, block), pairs$unweighted) / arms,
    weighted = rows(rowsum(variances, block), pairs$block) / arms,
    treated = rows(variances, (pairs$unweighted - 1L) * arms + fit$treatment$focal),
    reference = rows(variances, (pairs$unweighted - 1L) * arms + 1L),
    all = rows(cell_variances(merge_arms(moments, block)), pairs$unweighted),
    survey = (rows(variances, pairs$arm) + rows(variances, pairs$reference)) / 2
  )
}

#' The moments of all arms together
#' @inheritParams unit_variances
#' @param block An integer vector: each cell's block.
#' @noRd
merge_arms <- function(moments, block) {
  merged <- lapply(moments[c("rows", "total", "squares")], rowsum, block)
  average <- function(values) rowsum(moments$total * values, block, na.rm = TRUE) / merged$total
  between <- (moments$mean - average(moments$mean)[block, , drop = FALSE])^2
  c(merged, list(spread = average(moments$spread + between), is_plain = moments$is_plain[!duplicated(block), ]))
}
