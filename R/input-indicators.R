# `missing = "indicator"`: a covariate's gaps become a category of their own.
#
# A factor gains a level. A number becomes a matrix of its filled values and an indicator of the gaps. Both then enter
# each of its interactions, so the scores don't depend on the value that fills the gaps. A model's `gaps` has an entry
# for each such column of its `frame`: its `observed` values, the `fill`, and whether it `has_indicator`.

missing_level <- "(missing)"

#' The columns of a model in which a gap costs the row
#' @param model A result of `start_model()`, or `NULL`.
#' @noRd
needed_columns <- function(model) {
  if (!isTRUE(model$keeps_gaps)) {
    return(model$frame)
  }
  model$frame[seq_along(model$frame) %in% model$offsets | vapply(model$frame, is_sparse_matrix, NA)]
}

#' @param model A model on the analysed rows, gaps and all.
#' @param rows An integer vector of the data's rows, or `NULL` for all.
#' @param table A table.
#' @noRd
indicate_gaps <- function(model, rows, table) {
  is_main <- rowSums(model$coding[, attr(model$terms, "order") == 1L, drop = FALSE]) > 0
  is_alone <- is_main & rowSums(model$coding > 0L) == 1L
  marked <- list()
  for (index in which(!cpp_all_finite(model$frame))) {
    name <- names(model$frame)[[index]]
    column <- model$frame[[index]]
    check_finite(spread_over(column, rows, table$n), name, rep(TRUE, table$n))
    lacks <- is_missing(column)
    if (!any(lacks)) next
    # `age` and `I(age^2)` share one indicator.
    source <- list(row_variables(model$calls[[index]], table, environment(model$formula)), which(lacks))
    is_marked <- is_alone[[index]] && any(vapply(marked, identical, NA, source))
    if (is_main[[index]]) marked <- c(marked, list(source))
    model$gaps[[name]] <- list(observed = column, fill = choose_fill(column, lacks), has_indicator = !is_marked)
  }
  fill_gaps(model)
}

#' @param column A vector or a matrix for some rows.
#' @param rows An integer vector of those rows, or `NULL` for all.
#' @param n An integer: the rows of the data.
#' @noRd
spread_over <- function(column, rows, n) if (is.null(rows)) column else take_rows(column, match(seq_len(n), rows))

#' A number's least value keeps it on its own scale, and is the same for a table of counts as for its people
#' @param column A cleaned column.
#' @param lacks A logical vector: its rows with a gap.
#' @return A new level, or a number for each of its columns.
#' @noRd
choose_fill <- function(column, lacks) {
  if (is.factor(column)) {
    return(utils::tail(make.unique(c(levels(column), missing_level)), 1L))
  }
  observed <- matrix(as.double(column), length(lacks))[!lacks, , drop = FALSE]
  if (all(lacks)) double(ncol(observed)) else apply(observed, 2L, min)
}

#' @param model A model whose `frame` still has the gaps that its `gaps` describe.
#' @noRd
fill_gaps <- function(model) {
  for (name in names(model$gaps)) model$frame[[name]] <- fill_column(model$frame[[name]], model$gaps[[name]])
  model
}

#' @param column A cleaned column.
#' @param gap One of a model's `gaps`.
#' @noRd
fill_column <- function(column, gap) {
  lacks <- is_missing(column)
  if (is.factor(column)) {
    return(new_factor(replace(as.integer(column), lacks, nlevels(column) + 1L), c(levels(column), gap$fill)))
  }
  names <- if (is.matrix(column)) colnames(column) %||% seq_along(gap$fill) else if (is.logical(column)) "TRUE" else ""
  filled <- matrix(as.double(column), length(lacks), length(names), dimnames = list(NULL, names))
  filled[lacks, ] <- rep(gap$fill, each = sum(lacks))
  if (gap$has_indicator) cbind(filled, matrix(as.double(lacks), dimnames = list(NULL, missing_level))) else filled
}

#' A model's columns before any gaps were filled
#' @param model A model.
#' @noRd
observed_frame <- function(model) replace(model$frame, names(model$gaps), lapply(model$gaps, `[[`, "observed"))
