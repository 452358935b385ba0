# The models of a stress test: those that make the data, and those that are fitted to them.

right_model_label <- "right model"

#' @param fit A result that can be stressed.
#' @param formulas Anything: the user's argument.
#' @return A list: the `columns` of all models; the `scores`, which are named selections with the right one first; and
#'   the selection of any `outcome` model.
#' @noRd
stress_models <- function(fit, formulas) {
  input <- input_of(fit)
  right <- model_columns(input$score_model)
  wrong <- if (!is.null(formulas)) formula_models(fit, as_formula_list(formulas, "formulas"))
  outcome <- if (!is.null(input$outcome[["model"]])) list(model_columns(input$outcome$model))
  pooled <- pool_columns(c(list(right), wrong, outcome), length(input$arm))
  scores <- pooled$models[seq_len(1L + length(wrong))]
  names(scores)[[1L]] <- right_model_label
  if (is.null(formulas)) scores <- c(scores, leave_terms_out(input$score_model, right))
  if (anyDuplicated(names(scores))) stop_equipoise("argument", "The label {.val {right_model_label}} is taken.")
  list(columns = pooled$columns, scores = scores, outcome = if (length(outcome)) pooled$models[[length(pooled$models)]])
}

#' @param model A model.
#' @param columns Its `model_columns()`.
#' @return A named list of selections. A term takes its interactions along, or they would stand in for part of it.
#' @noRd
leave_terms_out <- function(model, columns) {
  uses <- model$coding > 0L
  selections <- lapply(seq_along(model$labels), function(term) {
    holds_term <- colSums(uses[uses[, term], , drop = FALSE]) == sum(uses[, term])
    kept <- which(!columns$terms %in% model$labels[holds_term])
    new_selection(kept, columns$intercept || length(kept) == 0L)
  })
  stats::setNames(selections, sprintf("without %s", model$labels))
}

#' @inheritParams stress_models
#' @param formulas A named list of formulas.
#' @return A named list of results of `model_columns()`, for the rows that `fit` analysed.
#' @noRd
formula_models <- function(fit, formulas) {
  data <- frame_of(fit)
  table <- as_table(data)
  outcome <- all.vars(outcome_formula(fit$spec$outcome, table)[[2L]])
  lapply(formulas, function(formula) {
    formula <- update_formula(fit$spec$formula, formula)
    if (!identical(formula[[2L]], fit$spec$formula[[2L]])) {
      stop_equipoise("formula", "The left side of {.code {deparse1(formula)}} must be the treatment, or {.code .}.")
    }
    model <- complete_model(formula, table, input_of(fit)$rows)
    check_one_role(all.vars(formula[[2L]]), "the treatment", model$variables, "a covariate")
    check_one_role(outcome, "the outcome", model$variables, "a covariate")
    model_columns(model)
  })
}

#' @inheritParams stress_models
#' @param models A result of `stress_models()`.
#' @param scale A numeric vector.
#' @return A list of numeric vectors: the true scores at each scale.
#' @noRd
stress_scores <- function(fit, models, scale) {
  scores <- sample_of(fit)$scores
  link <- score_definition(fit$spec$score)$link
  # From the smaller of the two scores, which has all its digits
  smaller <- pmax(pmin(scores[, 1L], scores[, 2L]), .Machine$double.xmin)
  predictor <- sign(scores[, 1L] - scores[, 2L]) * link$quantile(smaller)
  lapply(scale, function(factor) {
    excess <- function(shift) mean(link$inverse(factor * predictor + shift)) - mean(scores[, 2L])
    shift <- if (models$scores[[1L]]$intercept) stats::uniroot(excess, c(-1, 1), extendInt = "upX", tol = 1e-12)$root
    link$inverse(factor * predictor + (shift %||% 0))
  })
}

#' The regression that outcomes are drawn from
#' @inheritParams stress_scores
#' @param heterogeneous A flag.
#' @return A list: each row's `means` in both arms, the kind of `noise`, and each arm's `residuals`.
#' @noRd
stress_outcome <- function(fit, models, heterogeneous) {
  input <- input_of(fit)
  y <- input$outcome$values
  family <- fit$outcome$family %||% "gaussian"
  noise <- if (fit$outcome$type == "binary") "bernoulli" else if (family == "poisson") "multiplied" else "added"
  regression <- switch(noise, bernoulli = stats::binomial(), multiplied = stats::quasipoisson(), stats::gaussian())
  covariates <- models$columns[, c(models$scores[[1L]]$columns, models$outcome$columns), drop = FALSE]
  covariates <- cbind(1, sweep(covariates, 2L, colMeans(covariates)))
  decomposition <- qr(covariates)
  covariates <- covariates[, sort(decomposition$pivot[seq_len(decomposition$rank)]), drop = FALSE]
  # A coefficient that one arm can't estimate is aliased here, and so takes the other's value.
  design <- function(z) cbind(covariates, z * if (heterogeneous) covariates else 1)
  # A fit that separates is still a way to draw outcomes like the user's.
  model <- suppressWarnings(stats::glm.fit(design(input$arm - 1), y, family = regression))
  if (model$df.residual == 0L) {
    stop_equipoise("too_few_rows", "There are too few rows to fit the outcome's {model$rank} coefficients.")
  }
  coefficients <- replace(model$coefficients, is.na(model$coefficients), 0)
  means <- vapply(0:1, function(z) regression$linkinv(drop(design(z) %*% coefficients)), y)
  residuals <- lapply(1:2, function(arm) {
    own <- input$arm == arm
    arm_residuals(y[own], means[own, arm], noise, sqrt(length(y) / model$df.residual))
  })
  list(means = means, noise = noise, residuals = residuals)
}

#' @param y,fitted Numeric vectors: one arm's outcomes, and their fitted means.
#' @param noise A string.
#' @param inflation A number, which undoes the fit's shrinking of the residuals.
#' @return A numeric vector of residuals, which leave a mean exactly as it is.
#' @noRd
arm_residuals <- function(y, fitted, noise, inflation) {
  if (noise != "multiplied") {
    return(inflation * (y - fitted - mean(y - fitted)))
  }
  if (any(y > 0)) y / fitted / mean(y / fitted) else rep(1, length(y))
}
