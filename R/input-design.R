# Columns that describe the design: clusters, sampling weights, subgroups and given scores.

#' The cleaned columns that an argument names
#' @param names The user's argument.
#' @param argument A string: its name.
#' @param table A table.
#' @param clean A function of a column and its name.
#' @param several A flag: whether it may name more than one.
#' @return A named list, or `NULL`.
#' @noRd
named_columns <- function(names, argument, table, clean, several = FALSE) {
  if (is.null(names)) {
    return(NULL)
  }
  if (!is.character(names) || anyNA(names) || length(names) == 0L || (length(names) > 1L && !several)) {
    stop_argument(names, argument, "the name of a column")
  }
  stats::setNames(lapply(names, function(name) clean(find_column(name, table), name)), names)
}

#' Clusters as numbers. Unlike categories, there may be any number of them.
#' @inheritParams clean_column
#' @noRd
clean_cluster <- function(column, name) {
  if (inherits(column, "integer64")) column <- from_integer64(column, as.character) # doubles would merge long ids
  if (is.factor(column)) column <- as.character(column)
  if (!is.character(column) || is.matrix(column)) {
    return(clean_response(column, name))
  }
  column <- as.vector(unclass(drop_user_missing(column)))
  distinct <- unique(column)
  trimmed <- trim_text(distinct)
  match(trimmed, trimmed, incomparables = NA)[match(column, distinct)]
}

#' @param columns A named list of one cleaned column.
#' @param rows An integer vector, or `NULL` for all rows.
#' @noRd
finish_cluster <- function(columns, rows) {
  column <- take_rows(columns[[1L]], rows)
  distinct <- unique(column)
  if (length(distinct) == 1L) {
    stop_equipoise("cluster", c(
      "All analysed rows are in one cluster of {.var {names(columns)}}.",
      i = "A clustered variance needs at least two, and is reliable only with many."
    ))
  }
  match(column, distinct)
}

#' @param spec A list, as for `read_input()`.
#' @param table A table.
#' @return A named list of one cleaned column, or `NULL`.
#' @noRd
start_sampling_weights <- function(spec, table) {
  clean <- function(column, name) check_numbers(clean_response(column, name), name, "Sampling weights")
  design <- spec[["design_weights"]]
  if (is.null(design)) {
    return(named_columns(spec[["sampling_weights"]], "sampling_weights", table, clean))
  }
  if (!is.null(spec[["sampling_weights"]])) {
    stop_equipoise("argument", "{.arg sampling_weights} can't be given with a survey design, which has its own.")
  }
  list("weights(data)" = check_length(as.double(design), "weights(data)", table$n))
}

#' A column as a factor whose levels are its values, or their labels
#' @inheritParams clean_column
#' @noRd
clean_subgroup <- function(column, name) {
  if (inherits(column, c("Date", "POSIXt"))) column <- as.character(column)
  column <- clean_response(column, name)
  if (!is.factor(column)) {
    found <- distinct_values(column, NULL, input_limits$levels)
    levels <- describe_levels(found$values %||% stop_too_many_levels(name), name)
    column <- new_factor(cpp_recode(column, found$first, levels$index), levels$labels)
  }
  if (nlevels(column) > input_limits$levels) stop_too_many_levels(name)
  column
}

#' @param columns A named list of factors, whose combinations are the subgroups.
#' @param rows An integer vector, or `NULL` for all rows.
#' @noRd
finish_subgroup <- function(columns, rows) {
  combine <- function(left, right) {
    codes <- (as.integer(left) - 1L) * nlevels(right) + as.integer(right)
    used <- sort(unique(codes))
    if (length(used) > input_limits$levels) stop_too_many_levels("by")
    first <- match(used, codes)
    new_factor(match(codes, used), make.unique(paste(left[first], right[first], sep = ", ")))
  }
  Reduce(combine, lapply(columns, function(column) drop_unused_levels(take_rows(column, rows))))
}

#' @param scores The user's scores: a numeric vector, a matrix, a data frame, or names of columns.
#' @param table A table.
#' @return A list: the cleaned `columns`, named for messages; and the `arms` that they claim to be for.
#' @noRd
start_scores <- function(scores, table) {
  clean <- function(column, name) check_numbers(clean_response(column, name), name, "Given scores")
  if (is_string(scores) && NCOL(find_column(scores, table)) > 1L) scores <- find_column(scores, table)
  if (is.character(scores) && !is.matrix(scores)) {
    return(list(columns = named_columns(scores, "scores", table, clean, TRUE), arms = names(scores) %||% scores))
  }
  check_length(scores, "scores", table$n)
  columns <- if (is.data.frame(scores)) as.list(scores) else if (is.matrix(scores)) asplit(scores, 2L) else list(scores)
  cleaned <- lapply(columns, clean, "scores")
  list(columns = stats::setNames(cleaned, rep("scores", length(columns))), arms = names(columns))
}

#' @param scores A result of `start_scores()`.
#' @param arms A character vector.
#' @param values A vector: the values behind the arms, should those be labels.
#' @param rows An integer vector, or `NULL` for all rows.
#' @return A matrix with a column for each arm.
#' @noRd
finish_scores <- function(scores, arms, values, rows) {
  columns <- lapply(scores$columns, function(column) as.double(take_rows(column, rows)))
  for (index in seq_along(columns)) check_probabilities(columns[[index]], names(columns)[[index]])
  if (length(columns) == 1L && length(arms) == 2L) {
    is_reference <- identical(scores$arms, arms[[1L]]) && !identical(scores$arms, names(columns))
    columns <- if (is_reference) list(columns[[1L]], 1 - columns[[1L]]) else list(1 - columns[[1L]], columns[[1L]])
    return(matrix(unlist(columns), ncol = 2L, dimnames = list(NULL, arms)))
  }
  position <- match(arms, trim_text(scores$arms))
  if (anyNA(position)) position <- match(as.character(values), trim_text(scores$arms))
  if (anyNA(position) || length(columns) != length(arms)) {
    stop_equipoise("scores", c(
      "Given scores need one column for each arm, named by its level: {.val {arms}}.",
      x = "They have {length(columns)} column{?s}.",
      x = if (length(scores$arms)) "The names are {.val {scores$arms}}."
    ))
  }
  scores <- matrix(unlist(columns[position], use.names = FALSE), ncol = length(arms), dimnames = list(NULL, arms))
  totals <- rowSums(scores)
  off <- abs(totals - 1) > 0.001 * length(arms) # leaves room for scores saved to three decimals
  if (any(off)) stop_equipoise("scores", "Given scores must sum to 1 over the arms, but don't in {sum(off)} row{?s}.")
  scores / totals
}

#' @param scores A double vector without gaps.
#' @param name A string.
#' @noRd
check_probabilities <- function(scores, name) {
  if (min(scores) <= 0 || max(scores) >= 1) {
    bad <- scores[scores <= 0 | scores >= 1]
    stop_equipoise("scores", c(
      "Given scores must lie strictly between 0 and 1.",
      x = "{.var {name}} does not in {length(bad)} row{?s}, with values such as {.val {bad[[1L]]}}.",
      i = "Give probabilities, not classes or log odds, and remove rows that could have had only one treatment."
    ), values = bad)
  }
}
