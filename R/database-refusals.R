# What is not done in a database, and why.

#' @param what A string that starts a sentence. It may hold users' text.
#' @param reason A sentence.
#' @param remedy A cli template.
#' @noRd
stop_database <- function(what, reason,
                          remedy = "To analyse the rows in memory, fetch them with {.fn dplyr::collect}.") {
  stop_equipoise("database_unsupported", c("{what} is not available for a database table.", x = "{reason}", i = remedy))
}

#' Only means are made from sums, whatever an effect's definition says that it refuses
#' @param effects A list of effects, or `NULL`.
#' @noRd
check_database_effects <- function(effects) {
  for (effect in effects) {
    definition <- effect_definition(effect)
    if (!identical(definition$estimators(effect), list(list(name = "mean")))) {
      check_not_refused(list(refusals = c(database = "sums")), "database", definition$usage)
    }
  }
}

#' @param outcome A two-sided formula, or `NULL`.
#' @noRd
check_database_outcome <- function(outcome) {
  if (rlang::is_call(outcome[[2L]], "Surv")) check_not_refused(feature_definitions$survival, "database")
  if (length(all.vars(outcome[[3L]]))) check_not_refused(feature_definitions$outcome_model, "database")
  outcome
}

#' @param name A string: the treatment.
#' @noRd
stop_database_arms <- function(name) {
  stop_database(
    "A treatment of more than two values", paste0("`", name, "` has more."), "Keep two arms with {.fn dplyr::filter}."
  )
}
