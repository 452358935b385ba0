# The weighted events and person-time behind a result's rates, summed on demand from its rows.

#' @param fit A result with rates.
#' @return A matrix with a row for each row of its `weighting`: the weighted `events` and `person_time`, and the
#'   effective person-time, or `size`, in the rates' unit. Over imputations these are means.
#' @noRd
rate_sums <- function(fit) {
  by_sample <- lapply(samples_of(fit), function(sample) {
    columns <- rate_columns(sample$input$outcome)
    sums <- lapply(subgroup_rows(sample$input), function(rows) {
      each_arm(sample, rows, length(fit$treatment$arms), function(own, weights) {
        time <- weights * columns$person_time[own]
        total <- sum(time)
        each <- weights / (sample$input$counts[own] %||% 1)
        c(events = sum(weights * columns$events[own]), person_time = total, size = total^2 / sum(each * time))
      })
    })
    do.call(rbind, unlist(sums, recursive = FALSE))
  })
  sums <- Reduce(`+`, by_sample) / length(by_sample)
  sums[, "size"] <- sums[, "size"] / rate_unit(fit)
  sums[is.na(fit$weighting$effective_size), ] <- NA_real_
  sums
}

#' @param fit A result.
#' @return A number: the person-time that its rates are for. `NULL` if it has none.
#' @noRd
rate_unit <- function(fit) unlist(lapply(fit$outcome$effects, `[[`, "per"))[1L]

#' @param fit A result.
#' @return An integer vector: for each term, the row of the `weighting` that is its arm's.
#' @noRd
weighting_rows <- function(fit) {
  terms <- fit$terms
  terms$arm + length(fit$treatment$arms) * (terms$weight - 1L + length(fit$spec$weight) * (terms$group - 1L))
}

#' @inheritParams term_columns
#' @return A list of the columns `events` and `person_time` of `ps_means()`, or `NULL` if the result has no rates.
#' @noRd
rate_totals <- function(fit, index) {
  if (!is.null(rate_unit(fit))) {
    rows <- replace(weighting_rows(fit), fit$terms$measure != "rate", NA)[index]
    sums <- rate_sums(fit)
    list(events = unname(sums[rows, "events"]), person_time = unname(sums[rows, "person_time"]))
  }
}

#' A rate's limits rest on person-time, not on rows
#' @param support A support.
#' @inheritParams rate_sums
#' @noRd
support_rates <- function(support, fit) {
  rates <- which(fit$terms$measure == "rate")
  if (length(rates)) {
    support$size[rates] <- rate_sums(fit)[weighting_rows(fit)[rates], "size"]
    support$non_events[rates] <- NA_real_
  }
  support
}
