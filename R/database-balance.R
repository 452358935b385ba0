# The sums of covariates behind ps_balance() and ps_table(). Those of the model's own are taken during the analysis, and
# kept. Any others need the table again.
#
# A "shown" variable is a result of describe_covariate() with its `sql`, the rows of the table in which it is
# `missing`, and whether it `has_gaps` in the analysed rows.

#' The variables to show for a model, by the rules of `shown_columns()`
#' @param model A result of `outline_model()`.
#' @param scope A scope.
#' @return A list of variables, named `b1`, `b2`, ...
#' @noRd
shown_variables <- function(model, scope) {
  variables <- lapply(model$calls[setdiff(seq_along(model$calls), model$offsets)], function(code) {
    if (is_power(code) && uses_columns(code[[2L]][[2L]], scope)) code <- code[[2L]][[2L]]
    variable <- read_database_variable(code, scope)
    if (is_factor_call(code)) variable$name <- as.character(code[[2L]])
    variable
  })
  numbered(prefer_categories(variables, vapply(variables, is_categorical, NA)), "b")
}

#' Of `race` and `factor(race)`, keep the one that has categories
#' @param variables A list of lists, each with a `name`.
#' @param is_category A logical vector.
#' @noRd
prefer_categories <- function(variables, is_category) {
  names <- vapply(variables, `[[`, "", "name")
  preferred <- order(!is_category)
  unname(variables[preferred[match(unique(names), names[preferred])]])
}

#' @param variables A list of variables.
#' @param profile A result of `profile_table()` that holds them.
#' @return A list of shown variables.
#' @noRd
describe_shown <- function(variables, profile) {
  unname(Map(function(variable, alias) {
    shown <- suppressMessages(describe_covariate(variable, alias, profile), classes = "equipoise_message")
    if (is.logical(shown$column)) shown <- list(name = shown$name, range = c(0, 1), mean = 0)
    c(shown, list(sql = variable$sql, missing = profile$missing[[alias]], has_gaps = profile$gaps[[alias]] > 0))
  }, variables, names(variables)))
}

#' @param shown A list of shown variables.
#' @noRd
shown_sql <- function(shown) numbered(vapply(shown, `[[`, "", "sql"), "b")

#' What is averaged for a shown variable: each level's indicator, or a number less its mean and the square of that
#' @param engine An engine.
#' @param variable A shown variable.
#' @param sql A string: its value.
#' @noRd
shown_parts <- function(engine, variable, sql) {
  if (is.null(variable$codes)) {
    centred <- sprintf("(%s - %s)", sql, sql_number(engine, variable$mean))
    return(c(centred, paste(centred, "*", centred), sql_indicator(engine, sql_in(engine, sql, variable$range[[2L]]))))
  }
  vapply(seq_len(nlevels(variable$column)), function(level) {
    sql_indicator(engine, sql_in(engine, sql, variable$values[variable$codes == level]))
  }, "")
}

#' @inheritParams shown_parts
#' @inheritParams shown_sql
#' @param weighting A weighting.
#' @return A named character vector of SQL.
#' @noRd
shown_aggregates <- function(engine, shown, weighting) {
  w <- weight_columns(weighting)
  unlist(unname(Map(function(variable, alias) {
    each <- function(name, template) stats::setNames(sprintf(template, w), paste0(alias, name, seq_along(w) - 1L))
    parts <- shown_parts(engine, variable, alias)
    sums <- sprintf("SUM(%s * %s)", w, rep(parts, each = length(w)))
    names(sums) <- sprintf("%spart%d_%d", alias, rep(seq_along(parts), each = length(w)), seq_along(w) - 1L)
    known <- function(value) sprintf("SUM(CASE WHEN %s IS NOT NULL AND %%1$s > 0 THEN %s ELSE 0 END)", alias, value)
    c(
      sums,
      if (is.null(variable$codes)) {
        ends <- sql_number(engine, variable$range)
        between <- sql_indicator(engine, sprintf("%1$s > %2$s AND %1$s < %3$s", alias, ends[[1L]], ends[[2L]]))
        stats::setNames(sprintf("MAX(%s)", between), paste0(alias, "between"))
      },
      if (variable$has_gaps) {
        c(
          each("kept", known(sql_number(engine, 1))), each("total", known("%1$s")),
          each("squares", known("%1$s * %1$s"))
        )
      }
    )
  }, shown, names(shown_sql(shown)))))
}

#' A sum in each cell, or 0 where the weight failed
#' @param sums A matrix with a row for each arm.
#' @param prefix A string: the name of its columns, up to the weight's number.
#' @inheritParams shown_aggregates
#' @noRd
cell_values <- function(sums, prefix, weighting) {
  values <- sums[, paste0(prefix, c(0L, seq_along(weighting$rules)))]
  values[, c(FALSE, !is_usable(weighting))] <- 0
  c(values)
}

#' @inheritParams cell_values
#' @param scale A number: the mean sampling weight.
#' @noRd
cell_sizes <- function(sums, prefix, weighting, scale) {
  values <- function(name) cell_values(sums, paste0(prefix, name), weighting)
  list(rows = values("kept"), total = values("total") * scale, squares = values("squares") * scale^2)
}

#' @inheritParams shown_sql
#' @inheritParams cell_sizes
#' @return A list of sums, as R/balance-sums.R describes them.
#' @noRd
shown_sums <- function(shown, sums, weighting, scale) {
  unname(Map(function(variable, alias) {
    sizes <- cell_sizes(sums, if (variable$has_gaps) alias else "", weighting, scale)
    average <- function(part) {
      totals <- cell_values(sums, sprintf("%spart%d_", alias, part), weighting) * scale
      totals / replace(sizes$total, sizes$total == 0, NA)
    }
    ends <- variable$range
    figures <- if (!is.null(variable$codes)) {
      levels <- levels(variable$column)
      list(levels = levels, mean = vapply(seq_along(levels), average, sizes$total))
    } else if (ends[[1L]] < ends[[2L]] && all(sums[, paste0(alias, "between")] == 0)) {
      list(levels = if (all(ends == 0:1)) "" else number_text(ends[[2L]]), mean = cbind(average(3L)))
    } else {
      list(levels = NULL, mean = cbind(variable$mean + average(1L)), spread = pmax(average(2L) - average(1L)^2, 0))
    }
    c(list(name = variable$name, label = variable$name, missing = variable$missing), sizes, figures)
  }, shown, names(shown_sql(shown))))
}
