# Each sensitivity analysis as a table, a sentence for a paper, and what it assumes. format() gives the sentences.

#' @param x A numeric vector.
#' @noRd
format_lambda <- function(x) format_fixed(x, 2L)

#' @param share A numeric vector.
#' @noRd
format_share <- function(share) replace(paste0(format_fixed(100 * share, 1L), "%"), is.na(share), "NA")

#' @param values A numeric vector on the scale of `tidy()`.
#' @param effects Rows of `describe_terms()`: one, or one for each value.
#' @noRd
format_on_scale <- function(values, effects) {
  unlist(Map(function(value, ratio, places) {
    format_fixed(if (ratio) exp(value) else value, places)
  }, values, effects$is_ratio, effects$places), use.names = FALSE)
}

#' @param low,high Numeric vectors.
#' @inheritParams format_on_scale
#' @noRd
format_span <- function(low, high, effects) paste(format_on_scale(low, effects), "to", format_on_scale(high, effects))

#' @param x A result of `new_sensitivity_table()`.
#' @noRd
interval_name <- function(x) paste0(signif(100 * attr(x, "level"), 6L), "% interval")

#' One sentence for each effect
#' @inheritParams interval_name
#' @param figure A numeric vector: each effect's main figure, which is `NA` if it has none.
#' @param claim,of_interval Character vectors: what follows each effect, and the clause about its interval.
#' @noRd
effect_sentences <- function(x, figure, claim, of_interval) {
  effects <- table_effects(x)
  has_interval <- !is.na(effects$conf.low)
  interval <- paste0(interval_name(x), " ", format_span(effects$conf.low, effects$conf.high, effects), "; ")
  of_interval[which(effects$conf.low <= 0 & effects$conf.high >= 0)] <- "the interval includes no effect as it is"
  sentences <- paste0(
    "The ", effects$noun, " of ", format_on_scale(effects$estimate, effects), " (", ifelse(has_interval, interval, ""),
    effects$setting, ") ", claim, ifelse(has_interval & !is.na(of_interval), paste0("; ", of_interval), ""), "."
  )
  ifelse(is.na(figure), paste0("There is no result for the ", effects$noun, " (", effects$setting, ")."), sentences)
}

#' @param x A numeric vector.
#' @param text A character vector: a clause about each.
#' @noRd
unless_missing <- function(x, text) replace(text, is.na(x), NA_character_)

#' @param x A result of `new_sensitivity_table()`.
#' @param tables,notes Character vectors: the lines before the sentences, and the sentences after them.
#' @noRd
print_analysis <- function(x, tables, notes) {
  writeLines(c(tables, "", wrap_text(format(x)), "", wrap_text(notes, "* ")))
  invisible(x)
}

#' @rdname ps_evalue
#' @export
format.equipoise_evalue <- function(x, ...) {
  if (!is_whole_table(x)) {
    return(NextMethod())
  }
  rows <- x[!duplicated(x$term), ]
  claim <- paste0(
    "could be explained away by an unmeasured confounder associated with both the treatment and the outcome by a risk ",
    "ratio of ", ifelse(rows$conversion == "none", "", "about "), format_lambda(rows$evalue),
    ", beyond the measured covariates, but not by a weaker one"
  )
  claim[is.infinite(rows$evalue)] <- "has no finite E-value, since an arm has no events"
  limit <- paste("a risk ratio of", format_lambda(rows$evalue_limit), "could move the interval to include no effect")
  effect_sentences(x, rows$evalue, claim, unless_missing(rows$evalue_limit, limit))
}

#' @rdname ps_evalue
#' @export
print.equipoise_evalue <- function(x, ...) {
  if (!is_whole_table(x)) {
    return(NextMethod())
  }
  columns <- list(
    Term = x$term, `Risk ratio` = format_lambda(x$risk_ratio), `E-value` = format_lambda(x$evalue),
    `For the interval` = format_lambda(x$evalue_limit), Conversion = x$conversion
  )
  print_analysis(x, c("E-values", format_table(columns, c(TRUE, FALSE, FALSE, FALSE, TRUE))), paste(
    "This assumes that confounding is the only bias, and takes the worst confounder of each strength.",
    "It does not say whether there is one."
  ))
}

#' @inheritParams ps_sensitivity
#' @param variance A variance.
#' @param backend A back end.
#' @return A string that completes "Bounds by ...".
#' @noRd
describe_method <- function(method, covariates, variance, backend) {
  paste0(
    if (method == "zhao") "Zhao, Small and Bhattacharya's method" else "quantile balancing",
    if (length(all.vars(covariates))) " with covariates", ". Variance: ",
    describe_backend(backend)$label %||% variance$label, describe_backend(backend)$variance
  )
}

#' @rdname ps_sensitivity
#' @export
summary.equipoise_sensitivity <- function(object, ...) {
  check_dots_unused(...)
  new_frame(as.list(table_effects(object)[c("term", "estimate", "lambda_bound", "lambda_interval")]))
}

#' @rdname ps_sensitivity
#' @export
format.equipoise_sensitivity <- function(x, ...) {
  if (!is_whole_table(x)) {
    return(NextMethod())
  }
  effects <- table_effects(x)
  bound <- effects$lambda_bound
  interval <- effects$lambda_interval
  claim <- ifelse(
    is.finite(bound),
    paste(
      "could be explained away only by unmeasured confounding that moves the odds of treatment by a factor of",
      format_lambda(bound), "or more"
    ),
    "could not be explained away by unmeasured confounding that moves the odds of treatment by any factor up to 1,000"
  )
  limit <- ifelse(
    is.finite(interval), paste("at a factor of", format_lambda(interval), "the interval would include no effect"),
    "nor could the interval be moved to include no effect"
  )
  effect_sentences(x, bound, claim, unless_missing(interval, limit))
}

#' @rdname ps_sensitivity
#' @export
print.equipoise_sensitivity <- function(x, ...) {
  if (!is_whole_table(x)) {
    return(NextMethod())
  }
  effects <- table_effects(x)
  tables <- lapply(split(effects, seq_len(nrow(effects))), function(effect) {
    rows <- x[x$term == effect$term, ]
    columns <- list(
      format_lambda(rows$lambda), format_span(rows$lower, rows$upper, effect),
      format_span(rows$conf.low, rows$conf.high, effect)
    )
    names(columns) <- c("Lambda", "Bounds", interval_name(x))
    c("", paste0("The ", effect$noun, " (", effect$setting, ")"), format_table(columns, logical(3L)))
  })
  heading <- wrap_text(paste("Bounds under unmeasured confounding, by", attr(x, "method")))
  print_analysis(x, c(heading, unlist(tables, use.names = FALSE), format_yardstick(attr(x, "benchmark"))), c(paste(
    "This assumes that the score model is right for the measured covariates, and that what is unmeasured moves",
    "nobody's odds of treatment by more than a factor lambda, however strongly it predicts the outcome.",
    "The population stays that of the observed scores."
  ), attr(x, "notes")))
}

#' @param yardstick A result of `measure_yardstick()`.
#' @noRd
format_yardstick <- function(yardstick) {
  if (is.null(yardstick)) {
    return(NULL)
  }
  labels <- c(if (!anyNA(yardstick$subgroup)) list(Subgroup = yardstick$subgroup), list(Without = yardstick$covariate))
  figures <- lapply(list(Median = yardstick$median, `95%` = yardstick$q95, Largest = yardstick$maximum), format_lambda)
  c(
    "", "The factor by which leaving out a covariate moves the rows' odds of treatment",
    format_table(c(labels, figures), seq_len(length(labels) + 3L) <= length(labels))
  )
}

#' @rdname ps_robustness
#' @export
format.equipoise_robustness <- function(x, ...) {
  if (!is_whole_table(x)) {
    return(NextMethod())
  }
  rows <- x[!duplicated(x$term), ]
  claim <- paste(
    "could be explained away by an unmeasured confounder that accounts for", format_share(rows$robustness_value),
    "of the remaining variation in both the outcome and the treatment, but not by one that accounts for less of both"
  )
  limit <- paste("about", format_share(rows$robustness_limit), "could move the interval to include no effect")
  effect_sentences(x, rows$robustness_value, claim, unless_missing(rows$robustness_limit, limit))
}

#' @rdname ps_robustness
#' @export
print.equipoise_robustness <- function(x, ...) {
  if (!is_whole_table(x)) {
    return(NextMethod())
  }
  effects <- table_effects(x)
  rows <- x[!duplicated(x$term), ]
  values <- list(
    Term = rows$term, Estimate = format_on_scale(effects$estimate, effects),
    `Robustness value` = format_share(rows$robustness_value),
    `For the interval` = format_share(rows$robustness_limit)
  )
  benchmarks <- if (!is.null(x$benchmark)) {
    c("", "Under a confounder as strong as a measured covariate", format_table(list(
      Term = x$term, Covariate = x$benchmark, Outcome = format_share(x$outcome_share),
      Treatment = format_share(x$treatment_share),
      Bounds = format_span(x$lower, x$upper, effects[match(x$term, effects$term), ])
    ), 1:5 <= 2L))
  }
  print_analysis(x, c("Robustness to an omitted variable", format_table(values, 1:4 == 1L), benchmarks), paste(
    "This assumes that the score and outcome models are right for the measured covariates, and takes the worst",
    "confounder of each strength. The population stays that of the observed scores."
  ))
}
