# gtsummary's tbl_regression(). It asks broom.helpers about a model, whose defaults would describe the score's
# covariates, because those are the result's terms(). The rows of tidy() are effects.

#' @exportS3Method gtsummary::tbl_regression
tbl_regression.equipoise_fit <- function(x, label = NULL, exponentiate = FALSE, ...) { # nolint: object_name_linter.
  effects <- tidy(check_has_outcome(x, "tbl_regression"))$effect
  if (isTRUE(exponentiate) && !all(is_ratio(effects))) {
    stop_equipoise("argument", c(
      "{.arg exponentiate} would put a difference under the heading of a ratio.",
      i = "Leave it out, or ask for ratios alone, as in {.code update(fit, effect = \"ratio\")}."
    ))
  }
  NextMethod()
}

#' @exportS3Method broom.helpers::model_identify_variables
model_identify_variables.equipoise_fit <- function(model) { # nolint: object_name_linter.
  terms <- tidy(model)$term
  data.frame(term = terms, variable = terms, var_class = "numeric", var_nlevels = NA_integer_, var_type = "continuous")
}

#' @exportS3Method broom.helpers::model_list_variables
model_list_variables.equipoise_fit <- function(model, labels = NULL, only_variable = FALSE, ...) { # nolint: object_name_linter, line_length_linter.
  terms <- tidy(model)$term
  if (only_variable) {
    return(terms)
  }
  data.frame(variable = terms, var_class = "numeric", label_attr = NA, var_label = label_names(terms, unlist(labels)))
}

#' @exportS3Method broom.helpers::model_get_model_matrix
model_get_model_matrix.equipoise_fit <- function(model, ...) NULL # nolint: object_name_linter.

#' @exportS3Method broom.helpers::model_get_n
model_get_n.equipoise_fit <- function(model) { # nolint: object_name_linter.
  table <- tidy(model)
  structure(data.frame(term = table$term, n_obs = table$n), N_obs = nobs(model))
}

#' @exportS3Method broom.helpers::model_get_coefficients_type
model_get_coefficients_type.equipoise_fit <- function(model) { # nolint: object_name_linter, object_length_linter.
  effect <- unique(tidy(model)$effect)
  types <- c(odds_ratio = "logistic", hazard_ratio = "prop_hazard")
  if (length(effect) == 1L && effect %in% names(types)) types[[effect]] else "generic"
}
