# Which variance a call gets, and the inference that it leads to.
#
# An "inference" is a list over the terms: their `estimate`, `covariance` and complete-data `df`; for replicates, how
# many `failed`; for percentile intervals, the `draws`; and for imputed data, `between` and `imputations`.

#' @param variance Anything: the user's argument.
#' @noRd
as_variance <- function(variance) {
  if (inherits(variance, "equipoise_variance")) {
    return(variance)
  }
  if (!is_string(variance) || !variance %in% c("sandwich", "zhou2020", "fixed")) {
    stop_argument(variance, "variance", '"sandwich", "zhou2020", "fixed" or variance_bootstrap()')
  }
  new_option("variance", variance, variance)
}

#' @inheritParams analyse_sample
#' @return A list: the method's `name`; what the `core` is to compute, and whether it `needs_influence` values; any
#'   survey `design`; and whether intervals are `percentile`.
#' @noRd
variance_method <- function(plan, input, source) {
  variance <- plan$spec$variance
  design <- if (source$kind == "survey") source$data
  name <- if (is.null(plan$outcome)) {
    "none"
  } else if (variance$name == "bootstrap") {
    "bootstrap"
  } else if (!is.null(design)) {
    if (inherits(design, "svyrep.design")) "replicate_weights" else "survey"
  } else {
    if (is.null(input$cluster)) "independent" else "clustered"
  }
  list(
    name = name, core = if (name %in% c("independent", "clustered", "survey")) variance$name else "none",
    needs_influence = name %in% c("clustered", "survey"), design = design,
    percentile = name == "bootstrap" && source$kind != "imputed" && !identical(variance$interval, "normal")
  )
}

#' @param method A result of `variance_method()`.
#' @param run A list: the `input`, and each subgroup's `problems`, `results` and `groups`.
#' @inheritParams analyse_sample
#' @noRd
sample_inference <- function(method, run, plan) {
  parameters <- unlist(lapply(run$results, `[[`, "estimates"))
  inference <- list(estimate = c(term_values(parameters, plan)))
  if (method$core == "none") {
    inference <- c(inference, replicate_inference(method, run, plan, inference$estimate))
  } else {
    inference$covariance <- term_covariance(analytic_covariance(method, run), parameters, plan)
  }
  inference$df <- degrees_of_freedom(method, run)[cbind(plan$terms$weight, plan$terms$group)]
  blank_inference(inference, is.na(inference$estimate + diag(inference$covariance)) | inference$df < 1)
}

#' @param inference An inference.
#' @param unknown A logical vector: the terms that have no variance.
#' @noRd
blank_inference <- function(inference, unknown) {
  if (!any(unknown)) {
    return(inference)
  }
  inference$covariance[unknown, ] <- NA_real_
  inference$covariance[, unknown] <- NA_real_
  if (!is.null(inference$draws)) inference$draws[unknown, ] <- NA_real_
  inference
}

#' @inheritParams sample_inference
#' @return The covariance of the parameters of all subgroups.
#' @noRd
analytic_covariance <- function(method, run) {
  if (method$name == "independent") {
    return(block_diagonal(lapply(run$results, `[[`, "covariance")))
  }
  if (method$name == "survey") {
    return(survey_covariance(stack_influence(run), method$design, run$input))
  }
  clustered_covariance(run)
}

#' @param blocks A list of square matrices of one size.
#' @noRd
block_diagonal <- function(blocks) {
  if (length(blocks) == 1L) {
    return(blocks[[1L]])
  }
  size <- nrow(blocks[[1L]])
  whole <- matrix(0, size * length(blocks), size * length(blocks))
  for (block in seq_along(blocks)) {
    places <- (block - 1L) * size + seq_len(size)
    whole[places, places] <- blocks[[block]]
  }
  whole
}

#' @inheritParams sample_inference
#' @return The influence values of all subgroups' parameters, with a row for each analysed row.
#' @noRd
stack_influence <- function(run) {
  size <- ncol(run$results[[1L]]$influence)
  check_influence_size(length(run$input$arm), size * length(run$results))
  whole <- matrix(0, length(run$input$arm), size * length(run$results))
  for (group in seq_along(run$results)) {
    whole[run$problems[[group]]$rows %||% TRUE, (group - 1L) * size + seq_len(size)] <- run$results[[group]]$influence
  }
  whole
}

#' @param rows,columns Numbers: the size of a matrix of influence values.
#' @noRd
check_influence_size <- function(rows, columns) {
  if (as.double(rows) * columns > input_limits$influence) {
    stop_equipoise("limit", c(
      "This needs {big_number(columns)} influence values for each of {big_number(rows)} rows, which is too many.",
      i = "Ask for fewer weights, subgroups or times in one call."
    ))
  }
}
