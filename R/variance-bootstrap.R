#' Bootstrap variances and intervals
#'
#' For the `variance` argument of [psweight()]. Each replicate resamples the rows, or whole clusters, fits every model
#' again, and trims again. So unlike the sandwich it counts the choice of the rows kept.
#'
#' Results follow [set.seed()], whatever the number of threads. A replicate that fails, say because trimming empties an
#' arm, is left out for that weight and counted in a warning. Estimates are those of the whole sample, and p-values come
#' from the bootstrap standard error. Within imputed data each imputation is bootstrapped, and the variances are pooled.
#'
#' @param replicates A whole number, 2 or more. A few hundred will do for a standard error. Percentile intervals need a
#'   thousand or so, and from fewer than 40 a 95% interval is merely the replicates' range.
#' @param ... Must be empty.
#' @param interval `"percentile"`, or `"normal"` for the estimate plus or minus a multiple of the standard error. `NULL`
#'   means percentile, except for imputed data, where only normal intervals can be pooled.
#' @return An object of class `equipoise_variance`.
#' @examplesIf requireNamespace("MASS", quietly = TRUE)
#' set.seed(1)
#' psweight(smoke ~ age + lwt + factor(race), MASS::birthwt,
#'   outcome = "bwt", weight = list("overlap", tilt_trim(0.1)), variance = variance_bootstrap(500)
#' )
#' @export
variance_bootstrap <- function(replicates = 1000, ..., interval = NULL) {
  check_dots_unused(...)
  replicates <- check_count(replicates, "replicates", 2L)
  if (!is.null(interval)) check_choice(interval, "interval", c("percentile", "normal"))
  label <- paste("bootstrap of", big_number(replicates), "replicates")
  new_option("variance", "bootstrap", label, replicates = replicates, interval = interval)
}
