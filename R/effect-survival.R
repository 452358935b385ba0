#' Effects on a time to an event
#'
#' For the `effect` argument of [psweight()], with `outcome = Surv(time, status) ~ 1`. Several can be given in a list,
#' and [vcov()][equipoise-estimates] is then their joint covariance.
#'
#' * `effect_hazard_ratio()`, or `"hazard_ratio"`, is the marginal hazard ratio, and the default.
#' * `effect_survival()` is the difference between the arms' weighted Kaplan-Meier curves at given times.
#' * `effect_rmst()` is the difference in restricted mean survival time: the area between those curves up to `tau`, or
#'   the event-free time gained by then.
#'
#' [ps_means()] gives each arm's own survival and restricted mean, and [ps_survival()] the whole curves.
#'
#' The estimates are those of [survival::coxph()] and [survival::survfit()] given the same weights. The standard errors
#' differ, because they count the fit of the score. With `variance = "fixed"` they are those functions' robust ones.
#'
#' @section What is assumed of censoring:
#' Within each arm, censoring must be independent of both the event time and the covariates. That is more than a Cox
#' model adjusted for the covariates needs: the weights balance the arms at the start, and do nothing about who is lost
#' later. If frail patients drop out sooner, or if those who joined late differ from those who joined early, every
#' estimate here can be biased. A time by which few have been censored limits the harm.
#'
#' Follow-up must start when the arm is decided, and the covariates must be known by then. Only right-censored times of
#' one kind of event are supported: no delayed entry, intervals or competing risks. If a competing event is coded as
#' censoring, one minus survival overstates the risk.
#'
#' @section What a marginal hazard ratio means:
#' It compares the hazard if the whole target population were in one arm with the hazard if it were all in another. It
#' comes from one Cox model on the arm alone, with the weights as they are, never rescaled by arm.
#'
#' * It is not the conditional ratio of a Cox model with covariates. Even without confounding, it is usually nearer 1.
#' * Marginal hazards are seldom proportional. What is estimated is that Cox model's large-sample limit, an average over
#'   time that moves with the length of follow-up and the pattern of censoring. The standard errors hold for that limit.
#' * The average also depends on the arms' total weights, so `"ipw"` and `"stabilized"` give slightly different ratios.
#'   With several arms, each ratio depends a little on the other arms.
#'
#' Differences in survival and in restricted means have none of these troubles.
#'
#' @section When there is no estimate:
#' A weight has none if, among the rows that it keeps, a time is later than the last of an arm whose curve has not
#' reached 0 (the condition's class ends in `follow_up`), or a hazard ratio is infinite (`infinite_hazard_ratio`, or
#' `no_events`). That is an error, or a warning if other weights or subgroups could be computed.
#'
#' Times that agree to about eight digits count as tied. A row censored at the time of an event is at risk of it.
#'
#' @param ties `"breslow"` or `"efron"`: the rule for tied event times. Efron's is the default of [survival::coxph()],
#'   and is the better one if many events share a time.
#' @param times,tau Numeric vectors of distinct times, in the outcome's units. Each gives an estimate. Choose them
#'   before looking at the curves.
#' @return An object of class `equipoise_effect`.
#' @examplesIf requireNamespace("survival", quietly = TRUE)
#' # Only women with positive nodes were ever treated
#' positive <- subset(survival::rotterdam, nodes > 0)
#' fit <- psweight(hormon ~ age + meno + size + grade + nodes + pgr + er + chemo, positive,
#'   outcome = Surv(dtime / 365.25, death) ~ 1,
#'   effect = list("hazard_ratio", effect_survival(c(5, 10)), effect_rmst(10))
#' )
#' fit
#' ps_means(fit)
#' @name survival-effects
NULL

#' @rdname survival-effects
#' @export
effect_hazard_ratio <- function(ties = "breslow") {
  check_choice(ties, "ties", c("breslow", "efron"))
  new_option("effect", "hazard_ratio", paste0("hazard ratio, with ", tie_rules[[ties]], "'s ties"), ties = ties)
}

tie_rules <- c(breslow = "Breslow", efron = "Efron")

#' @rdname survival-effects
#' @export
effect_survival <- function(times) {
  times <- check_times(if (!missing(times)) times, "times")
  new_option("effect", "survival", paste("difference in survival at", toString(number_text(times))), times = times)
}

#' @rdname survival-effects
#' @export
effect_rmst <- function(tau) {
  tau <- check_times(if (!missing(tau)) tau, "tau")
  if (any(tau == 0)) stop_argument(0, "tau", "above zero")
  new_option("effect", "rmst", paste("difference in restricted mean up to", toString(number_text(tau))), times = tau)
}

#' @param times Anything: the user's argument.
#' @param name A string: its name.
#' @return A double vector.
#' @noRd
check_times <- function(times, name) {
  if (!is.numeric(times) || length(times) == 0L || !all(is.finite(times))) {
    stop_argument(times, name, "one or more finite numbers, in the outcome's units of time")
  }
  if (any(times < 0)) stop_equipoise("negative_time", "{.arg {name}} can't be negative, but has {min(times)}.")
  if (anyDuplicated(times)) stop_equipoise("argument", "{.arg {name}} has {times[anyDuplicated(times)]} twice.")
  as.double(times)
}

#' Two effects of one kind could give rows of `tidy()` that nothing tells apart
#' @param effects A list of effects.
#' @noRd
check_survival_effects <- function(effects) {
  names <- vapply(effects, `[[`, "", "name")
  if (sum(names == "hazard_ratio") > 1L) {
    stop_equipoise("argument", c("{.arg effect} asks for two hazard ratios.", i = "Choose one rule for ties."))
  }
  for (alike in split(effects, names)) {
    if (anyDuplicated(unlist(lapply(alike, `[[`, "times")))) {
      stop_equipoise("argument", "{.arg effect} asks for the same effect twice at one time.")
    }
  }
}

# Times this close, in proportion, are tied: as in src/core/survival/timeline.cpp.
time_rounding <- 2^-26

#' @param time,other Numeric vectors.
#' @noRd
is_later <- function(time, other) time > other * (1 + time_rounding)
