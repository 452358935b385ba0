# What is not done in a database, and why.

#' @param what A string that starts a sentence. It may hold users' text.
#' @param reason A sentence.
#' @param remedy A cli template.
#' @noRd
stop_database <- function(what, reason,
                          remedy = "To analyse the rows in memory, fetch them with {.fn dplyr::collect}.") {
  stop_equipoise("database_unsupported", c("{what} is not available for a database table.", x = "{reason}", i = remedy))
}

#' @inheritParams analyse
#' @noRd
check_database_spec <- function(spec) {
  if (spec$score$name != "logit") {
    stop_database(paste("The score", dQuote(spec$score$name, FALSE)), "Only a logit score is fitted in SQL.")
  }
  if (spec$variance$name == "bootstrap") {
    stop_database("The bootstrap", "Every replicate would take several passes over the table.")
  }
  if (!is.null(spec[["by"]])) {
    stop_database("`by`", "Each subgroup needs a fit of its own.", "Analyse each one after {.fn dplyr::filter}.")
  }
  for (label in names(spec$weight)) {
    if (is.null(tilt_definitions[[spec$weight[[label]]$name]]$shape)) {
      stop_database(
        paste("The weight", dQuote(label, FALSE)),
        "Only the weights that a string names, and trimming at a given number, are written in SQL."
      )
    }
  }
}

#' @param outcome A two-sided formula, or `NULL`.
#' @noRd
check_database_outcome <- function(outcome) {
  if (rlang::is_call(outcome[[2L]], "Surv")) {
    stop_database("A time to an event", "Its estimates need the rows in order of time, not only their sums.")
  }
  if (length(all.vars(outcome[[3L]]))) {
    stop_database("An outcome model", "Only the score is fitted in SQL.")
  }
  outcome
}

#' @param name A string: the treatment.
#' @noRd
stop_database_arms <- function(name) {
  stop_database(
    "A treatment of more than two values", paste0("`", name, "` has more."), "Keep two arms with {.fn dplyr::filter}."
  )
}

#' Refuse what would bring a value for every row into R
#' @param fit A result.
#' @param what A string: the function.
#' @return The result.
#' @noRd
check_has_rows <- function(fit, what) {
  if (fit$source == "database") {
    stop_database(
      paste0("`", what, "()`"), "It needs every row in R, and the rows stay in the database.",
      "{.fn augment} gives a lazy table with each row's score and weight."
    )
  }
  fit
}
