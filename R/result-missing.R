# What a result says of the model for its missing outcomes.

#' @param models,first Lists of a subgroup's models: those of one fit, and those of the first if this is a refit.
#' @inheritParams failure_notices
#' @return A list of notices.
#' @noRd
missing_notices <- function(models, first, place) {
  fitted <- models[["missing"]]
  if (is.null(fitted)) {
    return(NULL)
  }
  model <- paste0("the censoring model", place)
  # Where nobody is lost the fit heads for a factor of 1, which does no harm.
  is_unseen <- fitted$convergence == "separated" && fitted$least_chance < 1e-5
  c(
    aliased_notice(setdiff(fitted$aliased, first[["missing"]]$aliased), model),
    if (fitted$convergence == "failed") divergence_notice(fitted, first[["missing"]], model, "outcome", identity),
    if (is_unseen) {
      notice(
        "warning", "separation", "Separation in ", model, ": some kinds of row never have an outcome",
        if (length(fitted$drifting)) paste(", as told by", name_list(fitted$drifting)),
        ". No weight can make others stand for them, so the effect leaves them out. Drop them, or join rare levels."
      )
    }
  )
}

#' @param fit A result.
#' @return A numeric vector: for each weight, within subgroup, the largest factor for a missing outcome in any
#'   imputation. It is 1 where there is none.
#' @noRd
largest_missing_factors <- function(fit) {
  do.call(pmax, lapply(samples_of(fit), function(sample) {
    unlist(lapply(sample$groups, function(group) {
      vapply(group$refit_models, function(refit) (refit %||% group$models)[["missing"]]$largest_factor %||% 1, 0)
    }))
  }))
}
