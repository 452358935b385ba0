# The estimand that each analysis of a simulation is held to.

#' @param source A seeded source.
#' @param analyses A named list of analyses.
#' @param draws An integer: the size of a population that has to be drawn.
#' @return A list of two numeric vectors, with a value for each analysis: the `truth` and its `truth_mcse`.
#' @noRd
analysis_truths <- function(source, analyses, draws) {
  link <- vapply(analyses, mean_link, "", source$outcome_name %||% "y")
  truth <- error <- double(length(analyses))
  frame <- if (source$kind == "own" || anyNA(link)) population_frame(source, draws, all_columns = anyNA(link))
  for (name in unique(link[!is.na(link)])) {
    own <- which(link == name)
    population <- source_population(source, frame, draws, needs_baseline = name != "identity")
    figures <- mean_contrasts(population, true_tilts(population, lapply(analyses[own], `[[`, "tilt")), name)
    truth[own] <- figures$truth
    error[own] <- figures$truth_mcse
  }
  for (index in which(is.na(link))) {
    row <- oracle_estimate(frame, analyses[index])
    truth[[index]] <- row$estimate
    error[[index]] <- row$std.error
  }
  list(truth = truth, truth_mcse = error)
}

# The options that make the estimand one of another population, or of another quantity, than the source's own means.
population_options <- c("sampling_weights", "frequency_weights", "target", "person_time")

#' @param analysis An analysis.
#' @param outcome A string: the column whose true means the source knows.
#' @return A string: the link under which it compares those means. `NA` if it estimates anything else.
#' @noRd
mean_link <- function(analysis, outcome) {
  is_of_means <- identical(outcome_side(analysis$options$outcome), as.symbol(outcome)) &&
    !any(names(analysis$options) %in% population_options)
  if (is_of_means) effect_link(analysis_effect(analysis) %||% as_effect("difference")) else NA_character_
}

#' @param effect An effect.
#' @return A string: the link under which it compares the arms' means. `NA` if it compares anything else.
#' @noRd
effect_link <- function(effect) {
  definition <- effect_definition(effect)
  if (identical(definition$estimators(effect), list(list(name = "mean")))) definition$link else NA_character_
}

#' @param outcome Anything: the option `outcome` of an analysis.
#' @return A symbol or a call.
#' @noRd
outcome_side <- function(outcome) {
  if (is_string(outcome)) as.symbol(outcome) else check_formula(outcome, "outcome", "y ~ 1")[[2L]]
}

#' @inheritParams analysis_truths
#' @param frame A result of `population_frame()`, if the source is the user's own.
#' @param needs_baseline A flag: whether the arms' means are needed, and not only their difference.
#' @return A population.
#' @noRd
source_population <- function(source, frame, draws, needs_baseline) {
  if (source$kind == "own" && needs_baseline && is.null(frame[["true_baseline"]])) {
    stop_equipoise("generate", c(
      "The estimand of a ratio needs the column {.var true_baseline} from {.arg generate}.",
      i = "It is each row's mean outcome if untreated."
    ))
  }
  switch(source$kind,
    own = own_population(frame),
    paper = if (needs_baseline) paper_population(source, draws) else score_population(source),
    plasmode = new_population(source$score, source$means[, 1L], source$means[, 2L] - source$means[, 1L])
  )
}

#' @param population A population.
#' @param h A result of `true_tilts()`.
#' @param link A string: a key of `links`.
#' @return A list, as from `analysis_truths()`. Only a population that was drawn at random has an error.
#' @noRd
mean_contrasts <- function(population, h, link) {
  # A difference does not depend on the baseline, which would only cost it digits.
  baseline <- if (link == "identity") 0 * population$effect else population$baseline
  link <- links[[link]]
  arms <- lapply(list(baseline, baseline + population$effect), function(values) {
    mean <- tilted_means(population, h, values)
    list(
      value = link$value(mean, 0),
      influence = if (!is.null(population$set)) sweep(h * outer(values, mean, `-`), 2L, link$slope(mean, 0), `*`)
    )
  })
  truth <- arms[[2L]]$value - arms[[1L]]$value
  if (is.null(population$set)) {
    return(list(truth = truth, truth_mcse = 0 * truth))
  }
  # The rows of one data set may depend on each other.
  totals <- rowsum(arms[[2L]]$influence - arms[[1L]]$influence, population$set)
  list(truth = truth, truth_mcse = sqrt(colSums(totals^2) * nrow(totals) / (nrow(totals) - 1)) / nrow(h))
}

#' An analysis of a whole population, with its true scores and no other model
#' @param frame A result of `population_frame()`.
#' @param analysis A named list of one analysis.
#' @return A row of `tidy()`.
#' @noRd
oracle_estimate <- function(frame, analysis) {
  protocol <- list_protocols(analysis)[[1L]]
  defining <- c("outcome", "effect", "treated", "reference", "event", "censoring", population_options)
  options <- protocol$options[names(protocol$options) %in% defining]
  if (inherits(options$outcome, "formula")) options$outcome[[3L]] <- 1
  tilts <- replace(protocol$tilts, is_truncation(protocol$tilts), list(as_tilt("ipw")))
  score <- score_given(pmin(pmax(attr(frame, "score") %||% frame$true_score, 1e-12), 1 - 1e-12))
  formula <- rlang::new_formula(attr(frame, "formula")[[2L]], 1, baseenv())
  row <- tidy(quietly(do.call(psweight, c(list(formula, frame, weight = tilts, score = score), options))))
  if (nrow(row) != 1L) stop_several_estimates(protocol)
  row
}
