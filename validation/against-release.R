# Runs a wide grid of analyses under two installed builds, and reports how far the estimates and variances move.
#
#   Rscript validation/against-release.R OLD_LIBRARY NEW_LIBRARY [PATTERN]
#
# PATTERN picks analyses by name. It fails if an estimate moves by 1e-9 standard errors or a covariance by 1e-9 of its
# two standard errors' product (1e-6 for seeded replicates), or if one build gives a number where the other does not.

arguments <- commandArgs(trailingOnly = TRUE)

#' @param n A whole number of rows.
#' @param strength A number: larger is poorer overlap.
simulate <- function(n, strength) {
  data <- data.frame(x = rnorm(n), v = rexp(n), site = gl(4, 1, n), half = sample(gl(2, 1, n)))
  data$ward <- sample(40, n, TRUE)
  index <- strength * (data$x - 0.5 * data$v + 0.3)
  data$z <- rbinom(n, 1, plogis(index))
  data$arm <- cut(index + rlogis(n), c(-Inf, -0.7, 0.7, Inf), c("a", "b", "c"))
  data$y <- data$z * (1 + data$x / 2) + data$x + data$v + rnorm(n)
  data$sick <- rbinom(n, 1, plogis(data$y / 2 - 0.7))
  data$count <- rpois(n, exp(data$y / 5))
  data$time <- round(rexp(n, exp(data$y / 5 - 0.3)), 2)
  cbind(data, status = rbinom(n, 1, 0.8), s = runif(n, 0.5, 3), score = plogis(0.9 * index))
}

learner <- function(x, treatment, new_x, weights) {
  predict(glm(treatment ~ ., quasibinomial(), cbind(x, treatment), weights = weights), new_x, type = "response")
}

#' Every combination of a choice from each list, named by its choices
#' @param ... Named lists of lists of arguments.
cross <- function(...) {
  Reduce(function(left, right) {
    pairs <- expand.grid(left = names(left), right = names(right), stringsAsFactors = FALSE)
    joined <- Map(function(old, new) replace(old, names(new), new), left[pairs$left], right[pairs$right])
    setNames(joined, paste(pairs$left, pairs$right))
  }, list(...))
}

#' The arguments of psweight() for each analysis
#' @param data A result of `simulate()`.
analyses <- function(data) {
  smooth <- list("ipw", "stabilized", "overlap", "matching", "entropy", tilt_beta(3))
  few <- list("ipw", "overlap", tilt_trim(0.1))
  all <- c(smooth, list(
    "treated", "control", tilt_trapezoid(3), tilt_trim(0.1), kept = tilt_trim(0.15, FALSE), tilt_trim("optimal"),
    tilt_trim_quantile(0.05), tilt_truncate(0.98), tilt_truncate(alpha = 0.1),
    tilt_custom(function(e) sqrt(e * (1 - e)))
  ))
  base <- list(two = list(formula = z ~ x + v + site, data = data, weight = all))
  short <- cross(base, list(few = list(weight = few)))
  arms <- list(three = list(formula = arm ~ x + v + site, data = data, weight = c(smooth, list(tilt_trim(0.05)))))
  survival <- list("hazard_ratio", effect_survival(c(0.5, 1)), effect_rmst(1.5))
  outcomes <- list(
    mean = list(outcome = "y"), unnormalized = list(outcome = "y", normalize = FALSE, weight = c("ipw", "overlap")),
    augmented = list(outcome = y ~ x + v), binary = list(outcome = sick ~ x, effect = c("difference", "odds_ratio")),
    count = list(outcome = count ~ x, family = "poisson", effect = "ratio"),
    survival = list(outcome = Surv(time, status) ~ 1, effect = survival),
    efron = list(outcome = Surv(time, status) ~ 1, effect = effect_hazard_ratio("efron"))
  )
  main <- outcomes[c("mean", "augmented", "survival")]
  rows <- list(
    plain = list(), clustered = list(cluster = "ward", sampling_weights = "s"),
    subgroups = list(by = "half", cluster = "ward")
  )
  variances <- list(zhou2020 = list(variance = "zhou2020"), fixed = list(variance = "fixed"))
  scores <- list(
    probit = list(score = "probit"), given = list(score = score_given("score")),
    learner = list(score = score_learner(learner, folds = 2))
  )
  bootstrap <- list(bootstrap = list(variance = variance_bootstrap(50)))
  c(
    cross(c(base, arms), outcomes, rows), cross(base, main, c(variances, scores)), cross(short, main, rows, bootstrap),
    cross(short, main[1L], scores, bootstrap),
    cross(short, main, other_data(data), list(all = list(), by = list(by = "half")))
  )
}

#' @inheritParams analyses
other_data <- function(data) {
  has <- function(package) requireNamespace(package, quietly = TRUE)
  kinds <- list()
  if (has("survey")) {
    kinds$survey <- survey::svydesign(~ward, strata = ~ I(ward %% 2), weights = ~s, data = data)
    kinds$replicates <- survey::as.svrepdesign(kinds$survey, "bootstrap", replicates = 20)
  }
  if (has("mice")) {
    gaps <- data[c("z", "x", "v", "site", "half", "y", "time", "status")]
    gaps$x[1:30] <- NA
    kinds$imputed <- mice::mice(gaps, m = 2, maxit = 1, method = "norm", printFlag = FALSE)
  }
  if (has("duckdb")) kinds$database <- dplyr::copy_to(DBI::dbConnect(duckdb::duckdb()), data)
  lapply(kinds, function(kind) list(data = kind))
}

#' @param table A data frame with estimates and their standard errors.
table_figures <- function(table) list(estimate = table$estimate, covariance = diag(table$std.error^2, nrow(table)))

#' The estimates and covariances of one analysis: of its effects, its arms and any curves. `NULL` if it is refused.
#' @param call A list of the arguments of psweight().
figures <- function(call) {
  set.seed(2)
  fit <- tryCatch(do.call(psweight, call), equipoise_error = function(error) NULL)
  if (is.null(fit)) {
    return(NULL)
  }
  optional <- function(table) tryCatch(table_figures(table), equipoise_error = function(error) NULL)
  list(
    effects = list(estimate = coef(fit), covariance = vcov(fit)), arms = optional(ps_means(fit)),
    curves = optional(ps_survival(fit, times = c(0.3, 1)))
  )
}

simulations <- function() {
  set.seed(3)
  run <- study_run(study_design("transformation", "medium", 500, "heterogeneous", "poor"), 5, draws = 2000)
  list(`study replicates` = list(effects = table_figures(tidy(run, replicates = TRUE))))
}

#' @param library,path Strings: where the build is, and the file to write.
#' @param pattern A string.
run_build <- function(library, path, pattern) {
  library("equipoise", lib.loc = library)
  set.seed(1)
  calls <- c(good = analyses(simulate(600, 0.6)), poor = analyses(simulate(1500, 1.8)))
  large <- analyses(simulate(20000, 1))
  calls <- c(calls, large = large[grepl("(mean|augmented|efron) plain$", names(large))])
  results <- suppressMessages(suppressWarnings(c(lapply(calls[grepl(pattern, names(calls))], figures), simulations())))
  saveRDS(unlist(results, recursive = FALSE), path)
}

#' The largest moves of an estimate and of a covariance, both in the old standard errors
#' @param old,new Lists with an `estimate` and a `covariance`, or `NULL`.
moves <- function(old, new) {
  if (!identical(lapply(old, function(x) c(is.na(unname(x)))), lapply(new, function(x) c(is.na(unname(x)))))) {
    return(c(estimate = Inf, variance = Inf))
  }
  error <- sqrt(diag(old$covariance))
  largest <- function(change, scale) max(0, ifelse(change == 0, 0, abs(change) / scale), na.rm = TRUE)
  c(
    estimate = largest(new$estimate - old$estimate, error),
    variance = largest(new$covariance - old$covariance, outer(error, error))
  )
}

#' @param libraries A character vector of two paths.
#' @inheritParams run_build
compare_builds <- function(libraries, pattern) {
  script <- sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE))
  builds <- lapply(libraries, function(library) {
    path <- tempfile()
    stopifnot(system2(file.path(R.home("bin"), "Rscript"), shQuote(c(script, "--run", library, path, pattern))) == 0)
    Filter(Negate(is.null), readRDS(path))
  })
  added <- setdiff(names(builds[[2L]]), names(builds[[1L]]))
  table <- as.data.frame(t(mapply(moves, builds[[1L]], builds[[2L]][names(builds[[1L]])])))
  table$limit <- ifelse(grepl("bootstrap|replicates", rownames(table)), 1e-6, 1e-9)
  excess <- pmax(table$estimate, table$variance) / table$limit
  cat(nrow(table), "sets of estimates compared;", length(added), "more that only the new build gives.\n")
  print(aggregate(cbind(estimate, variance) ~ limit, table, max), digits = 2)
  cat("\nThe largest moves, for their limits:\n")
  print(head(table[order(-excess), ], max(5L, min(40L, sum(excess >= 1)))), digits = 2)
  cat(sum(excess >= 1), "are over their limit.\n")
  quit(status = as.integer(any(excess >= 1)))
}

if (identical(arguments[1L], "--run")) {
  run_build(arguments[2L], arguments[3L], arguments[4L])
} else {
  stopifnot("Give the libraries of two builds." = length(arguments) >= 2L)
  compare_builds(arguments[1:2], c(arguments[-(1:2)], ".")[1L])
}
