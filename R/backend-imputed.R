# The back end of imputed data: each imputation is analysed by itself, and the results are pooled by Rubin's rules.
# Its data are a `mids` or a list of data frames: see R/input-imputations.R.

#' @param data A `mids`, or a list of data frames.
#' @noRd
imputed_backend <- function(data) {
  new_backend("imputed", data, c("equipoise_imputed", "equipoise_frame"), "imputed", is_pooled = TRUE)
}

#' @export
as_backend.mids <- function(data) imputed_backend(data)

#' @export
as_backend.imputationList <- function(data) as_backend(data$imputations)

#' @export
as_backend.list <- function(data) {
  if (length(data) > 0L && all(vapply(data, is.data.frame, NA))) imputed_backend(data) else NextMethod()
}

#' @export
open_backend.equipoise_imputed <- function(backend, spec) {
  backend$data <- keep_imputations(backend$data)
  if (count_frames(backend$data) < 2L) {
    stop_equipoise("imputations", c(
      "Rubin's rules need at least two imputations, and {.arg data} has one.",
      i = "Impute again with a larger {.arg m}."
    ))
  }
  backend
}

#' @export
describe_backend.equipoise_imputed <- function(backend) {
  list(rows = paste(", in each of", count_frames(backend$data), "imputations"), variance = ", pooled by Rubin's rules")
}

#' @export
read_inputs.equipoise_imputed <- function(backend, spec) {
  spec$reserved_columns <- c(".imp", ".id")
  inputs <- without_repeats(lapply(seq_len(count_frames(backend$data)), function(imputation) {
    read_input(backend_frame(backend, imputation), spec)
  }))
  shapes <- lapply(inputs, function(input) {
    list(input$treatment, input$outcome[c("type", "event")], levels(input$subgroup))
  })
  if (length(unique(shapes)) > 1L) {
    stop_equipoise("imputations", c(
      "The arms, the subgroups or the kind of outcome differ between the imputations.",
      i = "Impute a categorical column as a factor, so that it takes only its observed values."
    ))
  }
  inputs
}

#' @export
backend_frame.equipoise_imputed <- function(backend, imputation) imputed_frame(backend$data, imputation)

#' @export
backend_observed.equipoise_imputed <- function(backend) list(frame = before_imputation(backend$data))
