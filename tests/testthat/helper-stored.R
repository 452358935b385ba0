# The methods that a stored result is put through. data-raw/stored-methods.R stores what a release returned for each.

#' A table without its class, or the value itself. Of a long value, twenty rows are enough.
#' @param x Anything.
stored_part <- function(x) {
  if (is.data.frame(x)) {
    return(lapply(x, stored_part))
  }
  if (is.list(x)) {
    return(lapply(unclass(x), stored_part))
  }
  if (NROW(x) < 150L) x else take_every(x, NROW(x) %/% 20L)
}

take_every <- function(x, step) {
  rows <- seq(1L, NROW(x), by = step)
  if (is.matrix(x)) x[rows, , drop = FALSE] else x[rows]
}

#' The figures in what is printed, as far as the first note
#' @param x Anything with a `print()` method.
printed_figures <- function(x) {
  lines <- utils::capture.output(print(x))
  lines <- lines[cumsum(startsWith(lines, "* ")) == 0L]
  unique(unlist(regmatches(lines, gregexpr("-?[0-9]+([.,][0-9]+)*", lines))))
}

last_weight <- function(fit) utils::tail(tidy(fit)$weight, 1L)

makes_plot <- function(...) function(x) inherits(plot(x, ...), "ggplot")

stored_methods <- list(
  print = printed_figures,
  tidy = function(x) tidy(x),
  tidy_ratios = function(x) tidy(x, conf.level = 0.9, exponentiate = TRUE),
  glance = function(x) glance(x),
  coef = function(x) coef(x),
  vcov = function(x) vcov(x),
  confint = function(x) confint(x),
  nobs = function(x) nobs(x),
  df.residual = function(x) df.residual(x),
  formula = function(x) deparse(formula(x)),
  terms = function(x) labels(terms(x)),
  weights = function(x) weights(x, last_weight(x)),
  fitted = function(x) fitted(x, last_weight(x)),
  augment = function(x) augment(x, drop = TRUE),
  predict = function(x) predict(x, type = "link"),
  predict_new = function(x) predict(x, data.frame(x = -1:1, v = 0, site = c("a", "b", "c"), half = c("p", "q", "q"))),
  ps_means = function(x) ps_means(x),
  ps_contrast = function(x) ps_contrast(x, stats::setNames(c(1, -1), names(coef(x))[1:2])),
  ps_joint_test = function(x) ps_joint_test(x),
  ps_influence = function(x) ps_influence(x),
  ps_balance = function(x) ps_balance(x),
  ps_overlap = function(x) ps_overlap(x)[c("scores", "weights")],
  ps_table = function(x) ps_table(x),
  ps_survival = function(x) ps_survival(x, times = c(0.9, 1.3)),
  study_compare = function(x) study_compare(x),
  replicates = function(x) if (inherits(x, "equipoise_study")) tidy(x, replicates = TRUE)
)

# These fit models again, or draw.
slow_stored_methods <- list(
  summary = function(x) if (inherits(x, "equipoise_fit")) printed_figures(summary(x)),
  update = function(x) tidy(update(x)),
  update_vcov = function(x) vcov(update(x, . ~ . + I(x^3))),
  ps_estimate = function(x) tidy(ps_estimate(x, "v")),
  ps_trim_path = function(x) ps_trim_path(x, c(0, 0.2)),
  ps_stress = function(x) tidy(ps_stress(x, replicates = 4)),
  plot = makes_plot(),
  plot_scores = makes_plot("scores"),
  plot_estimates = makes_plot("estimates"),
  plot_survival = makes_plot("survival")
)

#' @param method One of the methods above.
#' @param result A stored result.
run_stored_method <- function(method, result) {
  withr::local_seed(1)
  withr::local_options(width = 80)
  suppressMessages(suppressWarnings(method(result), classes = "equipoise_warning"))
}
