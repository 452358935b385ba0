# Given scores, and whether they are for these rows and these arms.

#' @param score A result of `score_given()`.
#' @param table A table.
#' @return A list: the cleaned `columns`, named for messages; the `arms` and the `row_names` that they claim to be for;
#'   and the arm that an earlier fit took a single column to be for, as `treated`.
#' @noRd
start_scores <- function(score, table) {
  scores <- score[["scores"]]
  clean <- function(column, name) check_numbers(clean_response(column, name), name, "Given scores")
  row_names <- if (is.data.frame(scores) || is.matrix(scores)) rownames(scores) else names(scores)
  if (is_string(scores) && NCOL(find_column(scores, table)) > 1L) scores <- find_column(scores, table)
  if (is.character(scores) && !is.matrix(scores)) {
    columns <- named_columns(scores, "scores", table, clean, TRUE)
    return(list(columns = columns, arms = names(scores) %||% scores, treated = score[["treated"]]))
  }
  check_length(scores, "scores", table$n)
  columns <- if (is.data.frame(scores)) as.list(scores) else if (is.matrix(scores)) asplit(scores, 2L) else list(scores)
  cleaned <- stats::setNames(lapply(columns, clean, "scores"), rep("scores", length(columns)))
  list(columns = cleaned, arms = names(columns), row_names = row_names, treated = score[["treated"]])
}

#' Refuse scores that are named for the data's rows in another order
#'
#' Names can be stale, as when a tibble has numbered its rows afresh. So the order stands if it fits the arms better.
#' @param scores A result of `start_scores()`.
#' @param data A data frame.
#' @param treatment A cleaned column.
#' @noRd
check_score_order <- function(scores, data, treatment) {
  if (length(scores$row_names) != length(treatment)) {
    return(invisible())
  }
  by_name <- match(rownames(data), scores$row_names)
  if (anyNA(by_name) || !is.unsorted(by_name)) {
    return(invisible())
  }
  given <- as.double(scores$columns[[1L]])
  between_arms <- function(values) {
    known <- !is.na(values) & !is.na(treatment)
    sums <- rowsum(cbind(values[known] - mean(values[known]), rep(1, sum(known))), treatment[known])
    sum(sums[, 1L]^2 / sums[, 2L])
  }
  if (!identical(given, given[by_name]) && between_arms(given) <= between_arms(given[by_name]) * (1 + 1e-8)) {
    stop_equipoise("scores", c(
      "The names of the given scores are the data's row names in another order.",
      i = "Match them by name, as in {.code scores[rownames(data)]}, or make them a column before you sort the data.",
      i = "If the order is right as it is, remove the names."
    ))
  }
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
    named <- if (!identical(scores$arms, names(columns))) trim_text(scores$arms)
    claims <- c(match(named, arms), match(named, as.character(values)), match(scores$treated, arms), 2L)
    is_reference <- claims[!is.na(claims)][[1L]] == 1L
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
