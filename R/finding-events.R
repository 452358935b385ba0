# Checks that each arm has enough events, and enough left at risk.

#' @param fit A result.
#' @noRd
find_few_events <- function(fit) {
  events <- arm_events(fit, at_risk = FALSE)
  if (is.null(events) && fit$outcome$type == "binary") events <- cbind(fit$weighting, inferred_events(fit))
  if (is.null(events)) {
    return(NULL)
  }
  is_found <- is_sparse(events$events, events$non_events) & is_reported(events$time, fit)
  if (!any(is_found)) {
    return(NULL)
  }
  fewest <- pmin(events$events, events$non_events, na.rm = TRUE)
  worst <- worst_cases(events, ifelse(is_found, -fewest, NA))
  count <- -worst$size
  noun <- paste0(ifelse(count == worst$events, "event", "non-event"), ifelse(count == 1, "", "s"))
  kinds <- estimator_kinds(fit$terms$measure, fit$outcome)
  is_time_of <- function(kind) worst$time %in% fit$terms$time[kinds %in% kind]
  keeps_wald <- fit$outcome$type == "survival" & (is_time_of(NA) | (is_time_of("duration") & count > 0))
  advice <- if (is_resampled(fit)) {
    "The bootstrap's interval may be too narrow: use variance = \"sandwich\"."
  } else {
    ifelse(
      keeps_wald, "The interval may be too narrow: compare effect_risk().",
      "The estimate is rough: rely on its interval."
    )
  }
  new_findings(weight = worst$weight, group = worst$group, is_warning = count == 0, size = worst$size, paste0(
    "Under ", case_names(worst, fit), ", the arm ", arm_names(worst$arm, fit), " has ",
    ifelse(count == 0, "no", paste("only", format_units(count))), " ", noun,
    ifelse(is.na(worst$time), "", paste(" by time", number_text(worst$time))), ". ", advice
  ))
}

#' @param time A numeric vector, in which `NA` is the whole of follow-up. At time 0 nothing is estimated.
#' @param fit A result.
#' @noRd
is_reported <- function(time, fit) time %in% setdiff(fit$terms$time, 0)

#' @param fit A result.
#' @noRd
find_few_at_risk <- function(fit) {
  events <- arm_events(fit)
  is_found <- round(events$at_risk, 8L) < 10 & !is.na(events$time) & is_reported(events$time, fit)
  worst <- worst_cases(events, ifelse(is_found, -events$at_risk, NA))
  if (!is.null(worst)) {
    new_findings(weight = worst$weight, group = worst$group, size = worst$size, paste0(
      "Under ", case_names(worst, fit), ", the arm ", arm_names(worst$arm, fit), " has ",
      count_units_text(worst$at_risk, fit), " at risk at time ", number_text(worst$time),
      ". The interval may be too narrow: choose an earlier time."
    ))
  }
}
