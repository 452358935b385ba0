# modelsummary exponentiates every estimate itself, without telling tidy(), and it silences what tidy() says. Its hook
# for extra columns is the one place from which a result can object.

#' @param x A result.
#' @param ... Ignored.
#' @return `NULL`: there are no extra columns.
#' @exportS3Method modelsummary::tidy_custom
#' @noRd
tidy_custom.equipoise_fit <- function(x, ...) { # nolint: object_name_linter. The generic is only suggested.
  index <- effect_terms(x)
  differences <- x$terms$term[index][!is_ratio(x$terms$effect[index])]
  if (length(differences) && is_exponentiated(x)) {
    warn_equipoise("scale", c(
      "{.code exponentiate = TRUE} makes modelsummary exponentiate {.val {differences}}, which {?is/are} no ratio.",
      i = "Put ratios and differences in results of their own, and give {.arg exponentiate} a flag for each result."
    ))
  }
  NULL
}

#' Whether the call of modelsummary that is under way was asked to exponentiate a result
#' @param fit A result.
#' @noRd
is_exponentiated <- function(fit) {
  is_table <- function(frame) {
    environmentName(topenv(frame)) == "modelsummary" && all(c("models", "exponentiate") %in% names(frame))
  }
  frame <- Find(is_table, sys.frames(), right = TRUE)
  flags <- unlist(frame$exponentiate)
  if (length(flags) > 1L) flags <- flags[vapply(frame$models, identical, NA, fit)]
  isTRUE(any(flags))
}
