# Untidy data against its clean twin, with the options crossed. Each case is made from its number, as a seed.
#   Rscript validation/untidy-data.R [CASES] [FIRST]
# Harmless disguises must give the twin's result. Damage must give a warning or an error of ours. No case may give a
# condition of R's own, change its data, or return a missing estimate without a warning.

library(equipoise)
source("validation/untidy-cases.R")

#' @param case A list of psweight()'s arguments.
#' @return A list: the `numbers` that the call gave, its `error`, and its other `conditions`.
run <- function(case) {
  result <- list(conditions = list())
  keep <- function(condition) {
    result$conditions <<- c(result$conditions, list(condition))
    tryInvokeRestart(if (inherits(condition, "warning")) "muffleWarning" else "muffleMessage")
  }
  set.seed(1)
  tryCatch(error = function(error) result$error <<- error, withCallingHandlers(warning = keep, message = keep, {
    fit <- do.call(psweight, case)
    capture.output(print(fit))
    weights <- weights(fit)
    stopifnot(length(weights) == nrow(case$data))
    numbers <- if (is.null(case$outcome)) sort(weights[weights > 0]) else unlist(tidy(fit)[c("estimate", "std.error")])
    result$numbers <- unname(numbers)
  }))
  result
}

has <- function(result, class) any(vapply(result$conditions, inherits, NA, class))

#' What is wrong with a result whatever its data were, or NULL
#' @param result A result of run().
misconduct <- function(result) {
  for (condition in c(result$conditions, if (!is.null(result$error)) list(result$error))) {
    if (!any(startsWith(class(condition), "equipoise_"))) {
      return(paste("an unclassed condition:", conditionMessage(condition)))
    }
  }
  if (!all(is.finite(result$numbers)) && !has(result, "warning")) "a missing number without a warning"
}

is_same <- function(result, twin) {
  if (!is.null(result$error) || !is.null(twin$error)) {
    return(identical(class(result$error), class(twin$error)))
  }
  a <- result$numbers
  b <- twin$numbers
  # Six digits, but an estimate near zero is judged by the size of the others.
  tolerance <- 1e-6 * (abs(b) + mean(abs(b[is.finite(b)])))
  identical(is.na(a), is.na(b)) && all(a == b | abs(a - b) <= tolerance, na.rm = TRUE)
}

#' @param result,twin Results of run().
#' @param is_damaged A flag.
verdict <- function(result, twin, is_damaged) {
  problem <- c(misconduct(result), misconduct(twin))
  if (length(problem)) {
    return(paste("FAILED with", problem[[1]]))
  }
  if (is_same(result, twin)) {
    return(if (is.null(twin$error)) "the twin's result" else "refused, as was the twin")
  }
  explain_difference(result, twin, is_damaged)
}

#' @inheritParams verdict
explain_difference <- function(result, twin, is_damaged) {
  both_warn <- function(cause) all(vapply(list(result, twin), has, NA, paste0("equipoise_warning_", cause)))
  estimates <- function(run) replace(run, "numbers", list(head(run$numbers, length(run$numbers) / 2)))
  # In tiny samples many draws are separated, and then depend on where their fit stops.
  if (both_warn("replicates_failed") && is_same(estimates(result), estimates(twin))) {
    return("the twin's estimates, and both bootstraps warned of failed draws")
  }
  # An arm's outcome model lacks a level, so its predictions depend on which level is first. The warning says so.
  if (both_warn("aliased")) {
    return("not identified, and warned of, as was the twin")
  }
  if (is_damaged && !is.null(result$error)) {
    return("damaged, and refused")
  }
  if (is_damaged && has(result, "warning")) "damaged, and warned of" else "FAILED with another result than the twin's"
}

#' @param seed A whole number.
#' @return A list: the clean `twin`, the untidy `case`, and the `changes` between them.
make_case <- function(seed) {
  set.seed(seed)
  twin <- clean_case()
  changes <- if (runif(1) < 0.3) {
    c(sample(faults, 1), disguises[c("renamed", "container")][runif(2) < 0.3])
  } else {
    disguises[runif(length(disguises)) < 0.3]
  }
  if ("repeated_name" %in% names(changes)) changes$container <- NULL # tibbles refuse it themselves
  if ("too_wide" %in% names(changes)) changes$container <- NULL # data.table splits a matrix column
  list(twin = twin, case = Reduce(function(case, change) change(case), changes, twin), changes = names(changes))
}

check_case <- function(seed) {
  made <- make_case(seed)
  contents <- function() serialize(lapply(made$case$data, unclass), NULL, version = 2)
  before <- contents()
  found <- verdict(run(made$case), run(made$twin), any(made$changes %in% names(faults)))
  if (!identical(before, contents())) found <- "FAILED with changed data"
  if (startsWith(found, "FAILED")) cat(sprintf("Case %d (%s) %s\n", seed, toString(made$changes), found))
  sub(" with .*", "", found)
}

arguments <- as.integer(commandArgs(trailingOnly = TRUE))
seeds <- seq(c(arguments[-1], 1)[[1]], length.out = c(arguments, 300)[[1]])
tally <- table(vapply(seeds, check_case, ""))
cat(sprintf("%6d  %s\n", tally, names(tally)), sep = "")
# Were most twins refused, the comparison would say nothing.
quit(status = as.integer("FAILED" %in% names(tally) || !isTRUE(tally["the twin's result"] > length(seeds) / 2)))
