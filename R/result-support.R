# What a result's terms rest on, as `inference_columns()` takes it.

#' @param fit A result with an outcome.
#' @param events A list, as from `arm_events()`. A simulation gives its own.
#' @return A support, or `NULL` if the outcome has no events.
#' @noRd
term_support <- function(fit, events = arm_events(fit, at_risk = FALSE) %||% inferred_events(fit)) {
  terms <- fit$terms
  kind <- estimator_kinds(terms$measure, fit$outcome)
  if (all(is.na(kind)) || is.null(events)) {
    return(NULL)
  }
  own <- which(is.na(terms$reference) & !is.na(kind))
  arms <- length(fit$treatment$arms)
  times <- unique(events$time)
  place <- (weighting_rows(fit) - 1L) * length(times) + match(terms$time, times)
  counts <- take_each(events, place)
  free <- which(has_competing(fit) & terms$measure %in% event_free_measures)
  if (length(free)) counts <- put_rows(counts, free, take_each(arm_events(merge_causes(fit), FALSE), place[free]))
  # A duration's limits are so wide that they are kept for an arm with no events, where Wald's would be a point.
  is_duration <- kind %in% "duration"
  counts$non_events[is_duration] <- NA_real_
  counts$events[which(is_duration & counts$events > 0)] <- NA_real_
  support <- list(
    span = ifelse(is_duration, terms$time, 1),
    link = term_links(terms$effect), plus = own[match(terms$plus, terms$plus[own])],
    minus = own[match(terms$minus, terms$plus[own])], kind = replace(kind, -own, NA), events = counts$events,
    non_events = counts$non_events, size = counts$size, cell = (terms$plus - 1L) %/% arms,
    is_clustered = has_design_effect(fit), can_stray = !is.null(fit$outcome$family) || !fit$spec$normalize,
    is_bootstrap = is_resampled(fit)
  )
  support_rates(support, fit)
}

#' @inheritParams term_support
#' @noRd
has_design_effect <- function(fit) backend_of(fit)$has_design || !is.null(fit$spec$cluster)

#' @param effects A character vector of the effects' names, with `NA` for an arm's own value.
#' @noRd
term_links <- function(effects) {
  replace(unname(vapply(effect_definitions, `[[`, "", "link")[effects]), is.na(effects), "identity")
}

#' A database result of version 0.1.0 has no counts, but its risks imply them, and exactly so where there are none
#' @inheritParams term_support
#' @return As `arm_events()`, or `NULL`.
#' @noRd
inferred_events <- function(fit) {
  if (fit$outcome$type == "binary") {
    own <- which(is.na(fit$terms$reference))
    kept <- fit$weighting$kept
    events <- round(kept * pmin(fit$inference$estimate[own][order(fit$terms$plus[own])], 1), 6L)
    list(time = NA_real_, events = events, non_events = kept - events, size = fit$weighting$effective_size)
  }
}

#' The finished figures of some of a result's terms
#' @inheritParams term_support
#' @param index An integer vector: rows of its terms.
#' @param level A number.
#' @noRd
term_figures <- function(fit, index, level) {
  take_each(inference_columns(fit$inference, level, term_support(fit)), index)
}

#' A ratio with no events in one arm is 0 or infinite, and has an interval, so it is not missing
#' @param fit A result, so far without its notices.
#' @return Its inference.
#' @noRd
open_ratios <- function(fit) {
  inference <- fit$inference
  if (anyNA(inference$estimate)) {
    missing <- which(is.na(inference$estimate))
    inference$estimate[missing] <- term_figures(fit, missing, fit$spec$level)$estimate
  }
  inference
}
