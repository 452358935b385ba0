# What the timing scripts share. Speed is always a ratio to a peer in the same run.

#' Data of the paper's shape: 4 numeric and 11 binary covariates, and about 8% treated
#' @param n A whole number of rows.
#' @param numeric,binary Whole numbers of covariates.
#' @param intercept A number, which sets the share treated.
#' @return A data frame of the covariates, the treatment `z` and the outcome `y`. All are doubles, the slower case.
base_case <- function(n = 157988, numeric = 4, binary = 11, intercept = -3.5) {
  set.seed(2020)
  columns <- c(
    lapply(seq_len(numeric), function(j) stats::rnorm(n)),
    lapply(seq_len(binary), function(j) as.double(stats::runif(n) < 0.05 + 0.04 * j))
  )
  names(columns) <- c(sprintf("x%d", seq_len(numeric)), sprintf("b%d", seq_len(binary)))
  slopes <- c(rep(0.8 / sqrt(numeric), numeric), rep_len(c(0.6, -0.3), binary))
  predictor <- intercept
  for (j in seq_along(columns)) predictor <- predictor + slopes[[j]] * columns[[j]]
  columns$z <- as.double(stats::runif(n) < stats::plogis(predictor))
  columns$y <- columns$z + predictor + stats::rnorm(n)
  list2DF(columns)
}

#' @param data A result of `base_case()`.
base_formula <- function(data) stats::reformulate(setdiff(names(data), c("z", "y")), "z")

#' The median wall time of a call. Garbage collections that it causes count.
#' @param f A function of no arguments.
#' @param repeats A whole number.
median_seconds <- function(f, repeats = 5) {
  gc()
  stats::median(vapply(seq_len(repeats), function(i) {
    start <- Sys.time()
    f()
    as.double(Sys.time() - start, units = "secs")
  }, 0))
}

#' Print one comparison as a row of a Markdown table
#' @param work,peer Strings: what was timed, and against what.
#' @param ours,theirs Numbers: seconds.
#' @param target A number: the least that `theirs / ours` should be, or `NA` if the figure is only shown.
#' @return Whether it is, invisibly.
report_ratio <- function(work, peer, ours, theirs, target = NA) {
  seconds <- function(x) if (x < 1) paste(signif(1000 * x, 3), "ms") else paste(signif(x, 3), "s")
  met <- is.na(target) || theirs / ours >= target
  cat(sprintf(
    "| %s | %s | %s | %s | %s | %s%s |\n", work, seconds(ours), peer, seconds(theirs),
    format(signif(theirs / ours, 3), big.mark = ","), if (is.na(target)) "" else format(target, big.mark = ","),
    if (met) "" else ", MISSED"
  ))
  invisible(met)
}

#' Time a model of ours and the peer's, after checking that their coefficients agree
#' @param name A string.
#' @param rows A whole number of people.
#' @param ours,theirs Functions of no arguments, which give a model with a method of `coef()`, or a number.
compare_models <- function(name, rows, ours, theirs) {
  seconds <- system.time(peer <- theirs())[["elapsed"]]
  stopifnot(all.equal(unname(coef(ours())), unname(if (is.numeric(peer)) peer else coef(peer)), tolerance = 1e-3))
  label <- paste0(name, ", ", format(rows, big.mark = ",", scientific = FALSE), " people")
  report_ratio(label, paste("WeightIt", utils::packageVersion("WeightIt")), median_seconds(ours), seconds, 20)
}
