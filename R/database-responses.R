# The treatment and the outcome of a table, by the rules for a data frame.

#' @inheritParams read_database_input
#' @param variable A variable.
#' @param levels A data frame from the `levels` of a profile.
#' @return A result of `choose_arms()`, with the `sql` of the arm as 0 or 1, and each arm's `rows` and `mass`.
#' @noRd
database_treatment <- function(engine, variable, levels, spec) {
  values <- unique(levels$value)
  column <- clean_response(variable$as_r(values), variable$name)
  treatment <- choose_arms(column, variable$name, spec[["treated"]], spec[["reference"]])
  if (length(treatment$arms) > 2L) stop_database_arms(variable$name)
  analysed <- levels[levels$status == row_status[["analysed"]], ]
  arm <- treatment$code[match(analysed$value, values)]
  by_arm <- function(x) c(sum(x[arm == 1L]), sum(x[arm == 2L]))
  check_arm_sizes(by_arm(analysed$rows), treatment)
  sql <- sql_indicator(engine, sql_in(engine, "z", values[treatment$code == 2L]))
  c(treatment, list(sql = sql, rows = by_arm(analysed$rows), mass = by_arm(analysed$mass)))
}

#' @inheritParams database_treatment
#' @inheritParams check_profile
#' @return A list: the outcome's `sql`, less its origin, and its `plan`.
#' @noRd
database_outcome <- function(engine, variable, profile, spec) {
  has_others <- isTRUE(profile$gaps[["others"]] < profile$counts[["analysed"]])
  # The ends of the other values stand for any between them.
  values <- analysed_levels(profile, "y") %||% sort(unique(c(variable$one, if (has_others) profile$range[["others"]])))
  column <- stats::setNames(list(clean_response(variable$as_r(values), variable$name)), variable$name)
  outcome <- c(list(name = variable$name), read_values(column, spec[["event"]], NULL))
  plan <- plan_outcome(outcome, spec)
  sql <- if (outcome$type == "binary") {
    sql_indicator(engine, sql_in(engine, "y", values[outcome$values == 1]))
  } else {
    paste("y -", sql_number(engine, plan$origin))
  }
  list(sql = sql, plan = plan)
}

#' Whether a number has only two values, without grouping by it: take one of them, and see if the others are all alike
#' @inheritParams read_database_input
#' @param variables A list of the variables that a row must have, named by alias.
#' @return Those, where a numeric outcome has `one` of its values, and is followed by the variable `others`.
#' @noRd
split_outcome <- function(engine, variables) {
  if (is.null(variables[["y"]]) || is_categorical(variables$y)) {
    return(variables)
  }
  rows <- variable_rows(engine, vapply(variables, `[[`, "", "sql"))
  first <- sql_head(sql_select(engine, rows, "y", paste("status =", row_status[["analysed"]])), 1)
  variables$y$one <- aggregate_rows(engine, first, "MIN(y)", "looking at the first rows")[[2L]]
  sql <- sprintf("NULLIF(%s, %s)", variables$y$sql, sql_number(engine, variables$y$one))
  c(variables, list(others = list(name = variables$y$name, sql = sql, type = "number")))
}
