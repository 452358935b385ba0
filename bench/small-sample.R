# The small-sample variance beside the sandwich. Run it through bench/run.R.

library(equipoise)
source("bench/common.R")
options(equipoise.threads = 2)

#' @param n A whole number of rows.
#' @param cluster A string, or `NULL`.
#' @return A numeric vector: the seconds of the sandwich and of the small-sample variance, timed in turns.
time_both <- function(n, cluster) {
  data <- base_case(n)
  formula <- base_formula(data)
  data$site <- sample(1000, n, TRUE)
  turns <- replicate(5, vapply(c("sandwich", "small_sample"), function(variance) {
    median_seconds(function() psweight(formula, data, "y", variance = variance, cluster = cluster), 5)
  }, 0))
  apply(turns, 1, stats::median)
}

met <- unlist(lapply(list(NULL, "site"), function(cluster) {
  work <- paste("Small-sample variance,", if (is.null(cluster)) "no clusters" else "1,000 clusters")
  usual <- time_both(160000, cluster)
  large <- time_both(1600000, cluster)
  c(
    report_ratio(work, "The sandwich", usual[[2]], usual[[1]], 0.5),
    report_ratio(paste0(work, ", ten times the rows"), "Ten times the usual size", large[[2]], 10 * usual[[2]], 0.5)
  )
}))
quit(status = as.integer(!all(met)))
