# Six rows with given scores, small enough to work by hand. Their ipw weights are 2, 4, 2 (treated) and 2, 4, 4.
hand_rows <- function() {
  data.frame(
    z = c(1, 1, 1, 0, 0, 0), e = c(0.5, 0.25, 0.5, 0.5, 0.75, 0.75), x = c(1, 2, 6, 2, 4, 9), b = c(1, 1, 0, 0, 0, 1),
    g = c("a", "b", "c", "a", "a", "b"), y = c(3, 1, 4, 1, 5, 9)
  )
}

hand_fit <- function(formula = z ~ x + b, data = hand_rows(), weight = "ipw", ...) {
  psweight(formula, data, weight = weight, score = score_given("e"), ...)
}

cohort_rows <- function(n = 400) {
  withr::local_seed(3)
  x <- rnorm(n)
  data.frame(
    x = x, count = rpois(n, 2) - 2L, b = runif(n) < 0.4, g = sample(c("p", "q", "r"), n, TRUE), s = runif(n, 0.5, 3),
    site = rep_len(c("north", "south"), n), z = rbinom(n, 1, plogis(x)), y = x + rnorm(n), event = rbinom(n, 1, 0.4),
    arm = cut(x + 2 * rnorm(n), c(-Inf, -1, 1, Inf), c("low", "mid", "high"))
  )
}

imputed_cohort <- function() {
  data <- cohort_rows(120)[c("x", "count", "z", "y", "site")]
  data$site <- factor(data$site)
  data$x[1:25] <- NA
  mice::mice(data, m = 2, maxit = 1, printFlag = FALSE, seed = 1)
}

# Trimming at 0.499 leaves no rows.
partly_failed_fit <- function(...) {
  suppressWarnings(psweight(z ~ x + b, cohort_rows(60), weight = list("overlap", gone = tilt_trim(0.499)), ...))
}

weighted_variance <- function(x, w) stats::cov.wt(cbind(x), w)$cov[[1]]

brute_ks <- function(x, w, first, second) {
  below <- function(rows) vapply(x, function(value) sum(w[rows & x <= value]) / sum(w[rows]), 0)
  max(abs(below(first) - below(second)))
}

# All the text that a plot really draws.
drawn_text <- function(plot) {
  withr::local_pdf(NULL)
  labels <- function(grob) {
    children <- c(grob$grobs, grob$children)
    c(if (inherits(grob, "text")) as.character(grob$label), unlist(lapply(children, labels), use.names = FALSE))
  }
  labels(ggplot2::ggplotGrob(plot))
}

geom_data <- function(plot, geom) {
  ggplot2::layer_data(plot, utils::tail(which(vapply(plot$layers, function(layer) inherits(layer$geom, geom), NA)), 1))
}
