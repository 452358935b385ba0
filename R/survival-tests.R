# The tests that go with a hazard ratio: the weighted log-rank test, and that of proportional hazards.

#' @param fit A result.
#' @return A list with one of its hazard ratios of each type. One for the whole of follow-up comes first.
#' @noRd
hazard_effects <- function(fit) {
  effects <- Filter(function(effect) !is.null(effect[["ties"]]), fit$outcome$effects)
  effects <- effects[order(lengths(lapply(effects, `[[`, "breaks")))]
  effects[!duplicated(vapply(effects, `[[`, "", "name"))]
}

#' @inheritParams hazard_effects
#' @return A data frame as from `hazard_tests()`, or `NULL`.
#' @noRd
log_rank_tests <- function(fit) {
  do.call(rbind, lapply(hazard_effects(fit), function(effect) {
    effect[c("breaks", "is_score")] <- list(NULL, TRUE)
    hazard_tests(with_effects(fit, list(effect)), "log-rank", function(terms) diag(1, nrow(terms)))
  }))
}

#' Wald's test that each arm's log ratio is the same in all periods
#' @inheritParams hazard_effects
#' @return As `log_rank_tests()`.
#' @noRd
proportionality_tests <- function(fit) {
  do.call(rbind, lapply(hazard_effects(fit), function(effect) {
    given <- Find(function(other) other$name == effect$name && !is.null(other[["breaks"]]), fit$outcome$effects)
    effect$breaks <- given$breaks %||% median_event_time(fit)
    tests <- hazard_tests(with_effects(fit, list(effect)), "proportionality", function(terms) {
      later <- which(duplicated(terms$arm))
      each <- diag(1, nrow(terms))
      each[later, , drop = FALSE] - each[match(terms$arm[later], terms$arm), , drop = FALSE]
    })
    replace(tests, "breaks", name_list(number_text(signif(effect$breaks, 4L)), ""))
  }))
}

#' @inheritParams hazard_effects
#' @return A number. If most events share the last time, it is the event time before that.
#' @noRd
median_event_time <- function(fit) {
  outcome <- input_of(fit)$outcome
  times <- outcome$values[outcome$status == 1L]
  min(median_of_people(times, input_of(fit)$counts[outcome$status == 1L]), max(0, times[times < max(times)]))
}

#' @param fit A result of `with_effects()`, for one effect.
#' @param test A string: the test's name.
#' @param contrasts A function of the terms that compare each arm with the reference, within one weight and subgroup. It
#'   gives the combinations of them that are to be zero.
#' @return A data frame with a row for each `weight` and `group`, as indices: the `test`, its `effect` and any `breaks`,
#'   and the columns of `wald_test()`.
#' @noRd
hazard_tests <- function(fit, test, contrasts) {
  index <- which(fit$terms$reference == 1L)
  sets <- unname(split(index, fit$terms[index, c("group", "weight")]))
  figures <- vapply(sets, function(set) {
    wald_test(fit$inference, set, contrasts(fit$terms[set, ]))
  }, c(statistic = 0, df1 = 0, df2 = 0, p.value = 0))
  first <- fit$terms[vapply(sets, min, 0L), c("weight", "group", "effect")]
  data.frame(test, first, breaks = NA_character_, t(figures), row.names = NULL)
}
