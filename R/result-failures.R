# The wording of what can go wrong in the core: a weight that fails, and a model with aliased or diverging columns.

# One for each cause of a Failure in src/core/. `arm` is a quoted label, and `value` the failure's figure.
failure_reasons <- list(
  small_arm = function(arm, value) paste("the arm", arm, "has", count_rows_text(value), "to analyse."),
  trimmed_arm = function(arm, value) {
    paste0("trimming leaves the arm ", arm, " with ", count_rows_text(value), ". Trim less, or use overlap weights.")
  },
  weightless_arm = function(arm, value) paste("the arm", arm, "has", count_rows_text(value), "of positive weight."),
  separation = function(arm, value) "the covariates predict the treatment perfectly, so the arms do not overlap.",
  trimmed_separation = function(arm, value) "the covariates predict the treatment perfectly in the rows kept.",
  not_finite = function(arm, value) {
    "its weights or sums are too large or too small to compute with. Look for extreme scores or outcomes."
  },
  leverage = function(arm, value) {
    paste0(
      "the outcome model of the arm ", arm, " passes through a row or cluster, whatever its outcomes, and so hides its ",
      "variance. Join rare levels, or simplify that model."
    )
  },
  limit = function(arm, value) {
    paste(
      "this small-sample variance takes a refit for each row or cluster, and the limit is", big_number(value),
      "of them. With more, use the sandwich, or variance_bootstrap() if an arm is small."
    )
  },
  unit_refit = function(arm, value) {
    "a refit with one row or cluster at half its weight failed. Simplify the models, or use the sandwich."
  },
  no_events = function(arm, value) paste("the arm", arm, "has no events in the rows kept."),
  follow_up = function(arm, value) {
    paste0("follow-up in the arm ", arm, " ends at ", signif(value, 9L), ". Ask for no time later than that.")
  },
  infinite_hazard_ratio = function(arm, value) {
    paste0("a hazard ratio is infinite: another arm's follow-up ends before the first event in the arm ", arm, ".")
  }
)

# The causes whose conditions have a class of their own.
classed_failures <- c("separation", "leverage", "limit", "no_events", "follow_up", "infinite_hazard_ratio")

#' @param count A number: 0 or 1.
#' @noRd
count_rows_text <- function(count) if (count == 0) "no row" else "only one row"

#' @param failures A list with each weight's failure from the core, or `NULL`.
#' @param fit A result, so far without its notices.
#' @param place A string that says in which subgroup, if any.
#' @noRd
failure_notices <- function(failures, fit, place) {
  failed <- failures[lengths(failures) > 0L]
  if (length(failed) == 0L) {
    return(NULL)
  }
  unlist(lapply(unique(failed), function(failure) {
    weights <- unname(which(vapply(failures, identical, TRUE, failure)))
    alike <- names(fit$spec$weight)[weights]
    reason <- failure_reasons[[failure$cause]](dQuote(fit$treatment$arms[failure$arm], FALSE), failure$value)
    told <- notice(
      "warning", if (failure$cause %in% classed_failures) failure$cause else "weight_failed",
      "There is no result for the weight", if (length(alike) > 1L) "s", " ", name_list(alike, "\""), place, ": ", reason
    )
    place_notices(told, weight = weights)
  }), recursive = FALSE)
}

#' @param sample A sample.
#' @param index An integer: one of its `groups`.
#' @inheritParams failure_notices
#' @noRd
model_notices <- function(sample, index, fit, place) {
  group <- sample$groups[[index]]
  notices <- stage_notices(group$models, NULL, fit, place, level_separator(sample, index, NULL, fit))
  for (weight in which(lengths(group$refit_models) > 0L)) {
    after <- paste0(place, " after trimming for \"", names(fit$spec$weight)[[weight]], "\"")
    separated <- level_separator(sample, index, weight, fit)
    found <- stage_notices(group$refit_models[[weight]], group$models, fit, after, separated)
    notices <- c(notices, place_notices(found, weight = weight))
  }
  notices
}

#' @param models A list of the `score` model and each arm's `outcome` model.
#' @param first The same for the first fit, whose troubles have been told already, or `NULL`.
#' @inheritParams failure_notices
#' @param separated A result of `level_separator()`.
#' @noRd
stage_notices <- function(models, first, fit, place, separated) {
  is_sound <- function(model) is.null(model) || (length(model$aliased) == 0L && model$convergence == "converged")
  if (is_sound(models$score) && length(models$outcome) == 0L) {
    return(NULL)
  }
  score <- paste0("the score model", place)
  notices <- c(
    aliased_notice(setdiff(models$score$aliased, first$score$aliased), score),
    divergence_notice(models$score, first$score, score, "treatment", separated)
  )
  if (length(models$outcome) == 0L) {
    return(notices)
  }
  aliased <- lapply(models$outcome, `[[`, "aliased")
  everywhere <- Reduce(intersect, aliased)
  told <- unlist(lapply(first$outcome, `[[`, "aliased"))
  notices <- c(notices, aliased_notice(setdiff(everywhere, told), paste0("the outcome models", place)))
  for (arm in seq_along(aliased)) {
    model <- paste0("the outcome model of the arm \"", fit$treatment$arms[[arm]], "\"", place)
    notices <- c(
      notices, extrapolation_notice(setdiff(aliased[[arm]], c(everywhere, told)), model),
      divergence_notice(models$outcome[[arm]], first$outcome[[arm]], model, "outcome", function(x) separated(x, arm))
    )
  }
  notices
}

#' @param columns A character vector.
#' @param model A string that names the model.
#' @noRd
aliased_notice <- function(columns, model) {
  if (length(columns)) {
    notice(
      "message", "aliased", "Dropped ", name_list(columns), " from ", model,
      ": constant, or determined by the other columns."
    )
  }
}

#' A column that only one arm lacks leaves that arm's model with no way to predict for some rows of the others
#' @inheritParams aliased_notice
#' @noRd
extrapolation_notice <- function(columns, model) {
  if (length(columns)) {
    notice(
      "warning", "aliased", "Dropped ", name_list(columns), " from ", model,
      ": constant there, or determined by the other columns. Its predictions for the other arms take that ",
      "coefficient to be 0. Join rare levels, or simplify the outcome model."
    )
  }
}

#' @param fitted,first Results of `name_model()`, or `NULL`: the model, and its first fit if this is a refit.
#' @inheritParams aliased_notice
#' @param response A string: `"treatment"` or `"outcome"`.
#' @inheritParams separation_causes
#' @noRd
divergence_notice <- function(fitted, first, model, response, separated) {
  trouble <- c("convergence", "drifting")
  if (is.null(fitted) || fitted$convergence == "converged" || identical(fitted[trouble], first[trouble])) {
    return(NULL)
  }
  columns <- if (length(fitted$drifting)) name_list(separation_causes(fitted, separated), "") else "the intercept"
  if (fitted$convergence == "failed") {
    return(notice(
      "warning", "convergence", "The fit of ", model, " did not converge, above all in ", columns,
      ". Do not rely on the result. Look for extreme values there, or simplify the model."
    ))
  }
  notice(
    "warning", "separation", "Separation in ", model, ": some rows' ", response, " is predicted perfectly by ", columns,
    ". ", separation_advice[[response]]
  )
}

separation_advice <- c(
  treatment = paste(
    "They have no counterparts in another arm. Overlap, matching and entropy weights leave them out, but ipw can't",
    "balance them. Drop those rows, or join rare levels."
  ),
  outcome = "Their predictions sit at a limit of the outcome's range. Join rare levels, or simplify the outcome model."
)
