# Raw variables for tables of balance, read as the model reads them.

#' @param data A data frame.
#' @param variables A character vector, as in a model's `variables`.
#' @param rows An integer vector that indexes `data`, or `NULL` for all rows.
#' @param env The environment in which to find what `data` lacks.
#' @return A named list of double vectors, logical vectors and factors, with their `NA`s. A matrix gives one for each
#'   of its columns. Each has the attribute `"label"` if its variable had one, and numbers keep value `"labels"`.
#' @noRd
read_covariates <- function(data, variables, rows = NULL, env = emptyenv()) {
  table <- as_table(data)
  columns <- lapply(variables, function(name) {
    raw <- find_covariate(name, table, env)
    column <- suppressMessages(clean_column(raw, name), classes = "equipoise_message") # the fit has said it
    if (has_columns(column)) {
      block <- variable_block(take_rows(column, rows), name, FALSE)
      # A sparse column has no gaps.
      columns <- lapply(block$values, function(x) if (is_sparse_column(x) && !anyNA(x$values)) x else as.double(x))
      return(stats::setNames(columns, block$names))
    }
    labels <- attr(column, "labels", exact = TRUE)
    column <- drop_unused_levels(take_rows(column, rows))
    if (is.factor(column)) column <- new_factor(column, levels(column))
    if (is.numeric(column)) column <- structure(as.double(column), labels = labels)
    label <- attr(raw, "label", exact = TRUE)
    if (is_string(label) && nzchar(label)) attr(column, "label") <- label
    stats::setNames(list(column), name)
  })
  do.call(c, columns) %||% stats::setNames(list(), character())
}

#' As `find_column()`, but it also knows a name like `other$age`
#' @inheritParams find_value
#' @noRd
find_covariate <- function(name, table, env) {
  if (is.null(find_value(name, table, env)) && grepl("$", name, fixed = TRUE)) {
    holder <- find_value(sub("\\$.*", "", name), table, env)
    column <- if (is.list(holder)) holder[[sub("^[^$]*\\$", "", name)]]
    if (!is.null(column)) {
      return(check_length(column, name, table$n))
    }
  }
  find_column(name, table, env)
}
