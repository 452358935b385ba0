# The families of ps_regress(), which are R's own. The sandwich needs only a link and a variance function.

regression_links <- c("identity", "log", "logit", "probit", "cloglog", "cauchit", "inverse", "sqrt", "1/mu^2")

variance_functions <- c(
  gaussian = "constant", binomial = "mu(1-mu)", quasibinomial = "mu(1-mu)", poisson = "mu", quasipoisson = "mu",
  Gamma = "mu^2", inverse.gaussian = "mu^3"
)

# The families that the core has kernels for, by their link and variance.
canonical_families <- c("identity constant" = "gaussian", "logit mu(1-mu)" = "binomial", "log mu" = "poisson")

#' @param family Anything: the user's argument.
#' @return A list of strings: its `name`, `link` and `variance`.
#' @noRd
as_regression_family <- function(family) {
  if (is_string(family)) family <- getExportedValue("stats", check_choice(family, "family", names(variance_functions)))
  if (is.function(family)) family <- tryCatch(family(), error = function(error) family)
  if (!inherits(family, "family")) stop_argument(family, "family", "a family, such as binomial or poisson()")
  variance <- if (family$family == "quasi") family$varfun else unname(variance_functions[family$family])
  if (!isTRUE(variance %in% variance_functions) || !family$link %in% regression_links) {
    stop_equipoise("argument", c(
      "The family {.val {family$family}} with the link {.val {family$link}} is not supported.",
      i = "Use a family of {.help stats::family} with a named link.",
      i = "For overdispersed counts {.fn poisson} will do, since the standard errors do not rest on its variance."
    ))
  }
  list(name = family$family, link = family$link, variance = variance)
}

#' @param family A result of `as_regression_family()`.
#' @param regression A result of `finish_regression()`.
#' @noRd
check_regression_range <- function(family, regression) {
  limits <- switch(family$variance, constant = c(-Inf, Inf), "mu(1-mu)" = c(0, 1), c(0, Inf))
  check_outcome_range(regression, limits, paste("The", family$name, "family"))
  check_outcome_size(regression, regression$values[[1L]])
}

#' A regression as the core takes it
#' @inheritParams check_regression_range
#' @param request A result of `new_request()`.
#' @noRd
core_regression <- function(regression, request) {
  family <- request$family
  core <- list(count = regression$model$n, places = regression$places, columns = model_columns(regression$model))
  check_influence_size(max(core$count, length(core$places)), length(core$columns$names) + 1L)
  if (regression$type == "survival") {
    if (request$has_family) stop_equipoise("argument", "A Cox model has no {.arg family}. Leave it out.")
    return(c(core, list(ranges = regression$ranges, ties = request$ties)))
  }
  check_regression_range(family, regression)
  canonical <- canonical_families[paste(family$link, family$variance)]
  c(core, family, list(values = regression$values, canonical = if (!is.na(canonical)) unname(canonical)))
}

#' What a model's exponentiated coefficients are
#' @param model A regression.
#' @return A string, or `NULL` if they are no ratios.
#' @noRd
ratio_name <- function(model) {
  if (is.null(model$family)) {
    return("Hazard ratio")
  }
  switch(model$family$link,
    logit = "Odds ratio",
    cloglog = "Hazard ratio",
    log = if (model$type == "binary") "Risk ratio" else "Ratio"
  )
}
