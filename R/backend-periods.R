# The back end of a row for each person and period, with no larger clusters. People are then the independent units, as
# rows are elsewhere, so there is no correction for their number.

#' @param data A data frame.
#' @noRd
periods_backend <- function(data) new_backend("data_frame", data, c("equipoise_periods", "equipoise_frame"))

#' @export
describe_backend.equipoise_periods <- function(backend) list(variance = ", by person")

#' @export
backend_covariance.equipoise_periods <- function(backend, run) {
  crossprod(cluster_totals(run$results[[1L]]$influence, run$input$cluster, is_plain = FALSE)$totals)
}

#' @export
backend_df.equipoise_periods <- function(backend, df, rows) Inf
