# The layout of a stored run or stress test. When it changes, raise the version, and migrate in check_simulation().
#
# Format 2 adds the `analyses`; the limits of each replicate's interval; and the table's columns for rejections and the
# extreme errors, with a stress test's `n` and `true_effect`.
simulation_format_version <- 2L

#' @param x A run or a stress test.
#' @return The same, in the present format.
#' @noRd
check_simulation <- function(x) {
  if (identical(x$format_version, 1L)) x <- migrate_simulation(x)
  if (!identical(x$format_version, simulation_format_version)) {
    stop_equipoise("format", c(
      "This simulation has format version {.val {x$format_version}}, which this equipoise cannot read.",
      i = "Install the version of equipoise that saved it, or a later one."
    ))
  }
  x
}

#' The new figures come from the replicates, and are `NA` if those were not kept
#' @param x A run or a stress test of format 1.
#' @noRd
migrate_simulation <- function(x) {
  x$format_version <- 2L
  added <- c("rejected", "rejected_mcse", "error_min", "error_max")
  x$table[added] <- NA_real_
  if (inherits(x, "equipoise_stress")) {
    x$table[c("n", "true_effect")] <- list(as.integer(x$rows), NA_real_)
    return(x)
  }
  x$analyses <- weight_analyses(x$weight, list(outcome = "y", variance = x$variance))
  for (group in seq_along(x$trials)) {
    trials <- x$trials[[group]]
    margin <- stats::qnorm((1 + x$level) / 2) * trials$std_error
    x$trials[[group]] <- c(trials, list(conf_low = trials$estimate - margin, conf_high = trials$estimate + margin))
    rows <- c(outer(seq_along(x$weight), (x$study$groups[[group]] - 1L) * length(x$weight), `+`))
    x$table[rows, added] <- summarise_trials(x$trials[[group]], x$table[rows, ])[added]
  }
  x
}
