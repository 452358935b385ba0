# An effect is the difference between two arms in some "measure", such as the mean, after a link.
#
#   outcomes   the types of outcome that it serves
#   link       a key of `links`
#   is_ratio   TRUE if the estimate is the log of a ratio
#   title      a function of the type of outcome: how print() heads its table
#   measures   a function of the effect: a list of measures as the core takes them, each with a `name` and any `time`

#' @param link A string.
#' @param titles A character vector: the title for each type of outcome.
#' @noRd
mean_effect <- function(link, titles) {
  list(
    outcomes = names(titles), link = link, is_ratio = link != "identity", title = function(type) titles[[type]],
    measures = function(effect) list(list(name = "mean"))
  )
}

#' @param title A string.
#' @param measures A function, as above.
#' @param is_ratio A flag. The core gives a hazard on the log scale already.
#' @noRd
survival_effect <- function(title, measures, is_ratio = FALSE) {
  list(outcomes = "survival", link = "identity", is_ratio = is_ratio, title = function(type) title, measures = measures)
}

#' @param effect An effect with `times`.
#' @noRd
timed_measures <- function(effect) lapply(effect$times, function(time) list(name = effect$name, time = time))

effect_definitions <- list(
  difference = mean_effect("identity", c(continuous = "Difference in means", binary = "Risk difference")),
  ratio = mean_effect("log", c(continuous = "Ratio of means", binary = "Risk ratio")),
  odds_ratio = mean_effect("logit", c(continuous = "Odds ratio", binary = "Odds ratio")),
  hazard_ratio = survival_effect("Marginal hazard ratio", is_ratio = TRUE, function(effect) {
    list(list(name = "log_hazard", ties = effect$ties, is_relative = TRUE))
  }),
  survival = survival_effect("Difference in survival", timed_measures),
  rmst = survival_effect("Difference in restricted mean survival time", timed_measures)
)

#' What kind of number an arm's value is, which decides its interval when events are few
#' @param measures A character vector of the measures' names.
#' @param outcome A result of `plan_outcome()`.
#' @return A character vector of keys of `score_intervals`, with `NA` for a measure that has none.
#' @noRd
measure_kinds <- function(measures, outcome) {
  unname(c(mean = if (outcome$type == "binary") "proportion" else "rate", survival = "proportion")[measures])
}

default_effects <- c(continuous = "difference", binary = "difference", survival = "hazard_ratio")

# The core estimates means less an `origin`, which keeps the digits of an outcome far from zero. Each link gives its
# `value` up to a constant, which cancels between arms, and its `slope`. Both are NA where the link is undefined.
links <- list(
  identity = list(value = function(x, origin) x, slope = function(x, origin) 0 * x + 1),
  log = list(
    value = function(x, origin) {
      x[x + origin <= 0] <- NA
      if (origin > 0) log1p(x / origin) else log(x + origin)
    },
    slope = function(x, origin) 1 / (x + origin)
  ),
  logit = list(
    value = function(x, origin) stats::qlogis(ifelse(x + origin > 0 & x + origin < 1, x + origin, NA)),
    slope = function(x, origin) 1 / ((x + origin) * (1 - x - origin))
  )
)

#' @param effect Anything: the user's argument.
#' @return A list of effects, or `NULL` for the outcome's default.
#' @noRd
as_effects <- function(effect) {
  if (is.null(effect)) {
    return(NULL)
  }
  effects <- unname(lapply(as_options(effect, "effect", "equipoise_effect"), as_effect))
  if (anyDuplicated(effects)) stop_equipoise("argument", "{.arg effect} asks for the same effect twice.")
  check_survival_effects(effects)
  effects
}

#' @param effect Anything: one element of the user's argument.
#' @noRd
as_effect <- function(effect) {
  if (inherits(effect, "equipoise_effect")) {
    return(effect)
  }
  if (is_string(effect) && effect %in% c("hazard_ratio", "survival", "rmst")) {
    return(survival_effect_named(effect))
  }
  check_choice(effect, "effect", c("difference", "ratio", "odds_ratio", "hazard_ratio"))
  new_option("effect", effect, effect)
}

#' @param effects A list of effects, or `NULL`.
#' @param outcome The `outcome` of `read_input()`.
#' @return The effects to estimate.
#' @noRd
choose_effects <- function(effects, outcome) {
  effects <- effects %||% list(as_effect(default_effects[[outcome$type]]))
  for (effect in effects) {
    if (!outcome$type %in% effect_definitions[[effect$name]]$outcomes) stop_effect(effect, outcome)
    if (effect$name == "odds_ratio") check_outcome_range(outcome, c(0, 1), "An odds ratio")
  }
  effects
}

#' @param effect An effect.
#' @inheritParams choose_effects
#' @noRd
stop_effect <- function(effect, outcome) {
  stop_equipoise("combination", c(
    "The effect {.val {effect$name}} is not defined for the {outcome$type} outcome {.var {outcome$name}}.",
    i = if (outcome$type == "survival") {
      "Use {.val hazard_ratio}, {.fn effect_survival} or {.fn effect_rmst}."
    } else {
      "For a time to an event, write {.code outcome = Surv(time, status) ~ 1}."
    }
  ))
}
