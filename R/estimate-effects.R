# From the core's parameters to the terms that users see, by the delta method.

#' @param terms A result of `list_terms()`.
#' @return A character vector: the link of each. An arm's own value has none.
#' @noRd
term_links <- function(terms) {
  effect <- terms$effect
  link <- rep("identity", length(effect))
  for (name in unique(effect[!is.na(effect)])) link[effect %in% name] <- effect_definitions[[name]]$link
  link
}

#' @param parameters A numeric vector, or a matrix with a column for each replicate.
#' @param plan A result of `make_plan()`.
#' @param part `"value"` or `"slope"`.
#' @return A list of two matrices with a row for each term: that part of its link at `plus`, and at `minus`.
#' @noRd
link_parameters <- function(parameters, plan, part) {
  dim(parameters) <- c(NROW(parameters), NCOL(parameters))
  link <- term_links(plan$terms)
  plus <- parameters[plan$terms$plus, , drop = FALSE]
  minus <- parameters[plan$terms$minus, , drop = FALSE]
  for (name in unique(link)) {
    rows <- link == name
    plus[rows, ] <- links[[name]][[part]](plus[rows, ], plan$outcome$origin)
    minus[rows, ] <- links[[name]][[part]](minus[rows, ], plan$outcome$origin)
  }
  list(plus = plus, minus = minus)
}

#' @inheritParams link_parameters
#' @return A matrix with a row for each term, `NA` where it is undefined.
#' @noRd
term_values <- function(parameters, plan) {
  linked <- link_parameters(parameters, plan, "value")
  linked$minus[is.na(plan$terms$minus), ] <- -plan$outcome$origin
  values <- linked$plus - linked$minus
  replace(values, !is.finite(values), NA_real_)
}

#' @param parameters A numeric vector.
#' @inheritParams link_parameters
#' @return A function that takes a matrix with a row for each parameter to one with a row for each term.
#' @noRd
term_jacobian <- function(parameters, plan) {
  terms <- plan$terms
  slopes <- link_parameters(parameters, plan, "slope")
  is_own <- is.na(terms$minus)
  minus <- replace(terms$minus, is_own, 1L)
  minus_slope <- replace(slopes$minus, is_own, 0)
  function(x) x[terms$plus, , drop = FALSE] * c(slopes$plus) - x[minus, , drop = FALSE] * c(minus_slope)
}

#' @param covariance A matrix: the parameters'.
#' @inheritParams term_jacobian
#' @noRd
term_covariance <- function(covariance, parameters, plan) {
  jacobian <- term_jacobian(parameters, plan)
  product <- jacobian(t(jacobian(covariance)))
  (product + t(product)) / 2
}
