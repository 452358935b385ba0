#' The published figures of the simulation study
#'
#' Every row of the simulation tables of Zhou, Matsouaka and Thomas (2020): seven weights in each of 168 scenarios, from
#' 1,000 replicates each. The figures are the authors', as printed.
#'
#' @format A data frame with 1,176 rows:
#' \describe{
#'   \item{design, prevalence, n, effect, overlap, model}{The scenario, as in [study_design()].}
#'   \item{method}{The weight, as labelled in [study_weights()].}
#'   \item{truth}{Its true estimand, which is cut to two decimals, not rounded.}
#'   \item{bias_pct}{The bias, as a percentage of the estimand.}
#'   \item{rmse_x100, sd_x100, se_x100}{100 times the root mean squared error, the estimates' standard deviation and the
#'     mean standard error.}
#'   \item{coverage}{The share of 95% intervals that hold the estimand.}
#' }
#' @source Zhou Y, Matsouaka RA, Thomas L (2020). Propensity score weighting under limited overlap and model
#'   misspecification. *Statistical Methods in Medical Research* 29(12), 3721-3756. \doi{10.1177/0962280220940334}
#' @seealso [study_compare()]
#' @examples
#' subset(study_published, n == 2000 & prevalence == "medium" & overlap == "poor" & model == "major")
"study_published"

#' Set a run beside the published figures
#'
#' Two runs of a simulation differ by chance. This gives each figure's distance from the published one in units of that
#' chance, so that a faithful run has nearly all of them within 4.
#'
#' The `error` is that of the difference between this run and an independent one of 1,000 replicates, judged by this
#' run's own spread; for coverage, by the two runs' pooled share. The paper rounds to two decimals, so the first 0.005
#' of a difference is not counted. Scenarios and weights that the paper lacks are left out. Weights are matched by what
#' they are, whatever their labels; an analysis with any option but its variance is not the paper's.
#'
#' @param run A result of [study_run()].
#' @param ... Must be empty.
#' @return A data frame with five rows for each weight in each scenario. After the scenario's columns come `method`,
#'   the paper's label; `figure`, a column of [study_published]; its `published` value and `ours`; their Monte Carlo
#'   `error`; and the `distance`, which is positive where ours is larger.
#' @examples
#' set.seed(1)
#' run <- study_run(study_design("omission", "medium", 500, "homogeneous", "good"), replicates = 200)
#' comparison <- study_compare(run)
#' head(comparison)
#' mean(abs(comparison$distance) <= 4)
#' @export
study_compare <- function(run, ...) {
  check_dots_unused(...)
  if (missing(run) || !inherits(run, "equipoise_study")) {
    stop_argument(if (!missing(run)) run, "run", "a result of study_run()")
  }
  run <- check_simulation(run)
  ours <- tidy(run)
  row <- published_rows(run, ours)
  labels <- vapply(run$analyses, published_label, "")
  ours$method <- unname(labels[ours$method])
  published <- equipoise::study_published
  is_theirs <- function(analysis) analysis_variance(analysis) %in% c("zhou2020", published_variance(analysis$tilt))
  if (!all(vapply(run$analyses[!is.na(labels)], is_theirs, TRUE)) || run$level != 0.95) {
    warn_equipoise("unpublished", c(
      "This run's standard errors or intervals are not the paper's, so those figures may differ.",
      i = "The paper has {.code variance = \"published\"} and {.code level = 0.95}."
    ))
  }
  ours <- ours[!is.na(row), ]
  parts <- lapply(names(study_figures), compare_figure, ours, published[row[!is.na(row)], ])
  list2DF(lapply(do.call(rbind, parts), `[`, order(rep(seq_len(nrow(ours)), length(parts)))))
}

#' @param run A run.
#' @param table A data frame: rows of its `tidy()`.
#' @return An integer vector: the row of `study_published` for each, or `NA`.
#' @noRd
published_rows <- function(run, table) {
  table$method <- vapply(run$analyses, published_label, "")[table$method]
  keys <- c(names(study_levels), "method")
  row <- if (is_paper_run(run)) match(row_keys(table[keys]), row_keys(equipoise::study_published[keys]))
  if (all(is.na(row))) {
    stop_equipoise("unpublished", c(
      "This run has no figure that the paper has.",
      i = "Run some scenarios of {.code study_design()} with some of {.code study_weights()}."
    ))
  }
  row
}

#' @param analysis An analysis.
#' @return A string: the paper's label for it, or `NA`.
#' @noRd
published_label <- function(analysis) {
  theirs <- study_weights()
  is_plain <- is.null(analysis$estimator) &&
    identical(analysis$options[names(analysis$options) != "variance"], list(outcome = "y"))
  position <- Position(function(tilt) is_plain && identical(tilt, analysis$tilt), theirs)
  names(theirs)[position]
}

#' @param figure A string: a key of `study_figures`.
#' @param ours,published Data frames whose rows match.
#' @noRd
compare_figure <- function(figure, ours, published) {
  their_replicates <- 1000
  count <- ours$replicates
  error <- ours[[paste0(figure, "_mcse")]] * sqrt(1 + count / their_replicates)
  if (figure == "coverage") { # a share of 0 or 1 has no spread of its own
    pooled <- (count * ours$coverage + their_replicates * published$coverage) / (count + their_replicates)
    error <- sqrt(pooled * (1 - pooled) * (1 / count + 1 / their_replicates))
  }
  difference <- ours[[figure]] - published[[figure]]
  beyond_rounding <- sign(difference) * pmax(abs(difference) - 0.005, 0)
  data.frame(
    ours[c(names(study_levels), "method")],
    figure = figure, published = published[[figure]], ours = ours[[figure]], error = error,
    distance = ifelse(beyond_rounding == 0, 0, beyond_rounding / error)
  )
}
