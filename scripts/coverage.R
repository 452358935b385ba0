# The line coverage of R and of C++, for scripts/test.R.

coverage_threshold <- 95

#' Print the coverage of one language and its worst files, and return the percentage
#' @param lines A data frame with a row for each line: its `filename`, and whether it was `run`.
#' @param language A string.
report <- function(lines, language) {
  files <- data.frame(
    missed = c(tapply(!lines$run, lines$filename, sum)),
    percent = round(100 * c(tapply(lines$run, lines$filename, mean)), 1)
  )
  cat(sprintf("\n%s: %.1f%% of %d lines\n", language, 100 * mean(lines$run), nrow(lines)))
  if (any(files$missed > 0)) print(utils::head(files[order(-files$missed), ], min(10, sum(files$missed > 0))))
  100 * mean(lines$run)
}

#' Run the tests on a build that counts its lines, and report on them
#' @inheritParams run_tests
#' @param missed A string: the file in which to list the lines that no test runs.
#' @return A flag: whether the tests passed, and both languages reach the threshold.
run_tests_with_coverage <- function(root, pattern, missed) {
  # gcov must be the compiler's own. Unoptimised Eigen is too slow to test, and threads share the counters.
  compiler <- system2(file.path(R.home("bin"), "R"), c("CMD", "config", "CXX17"), stdout = TRUE)
  options(
    covr.gcov = unname(Sys.which(sub("[cg]\\+\\+.*", "gcov", compiler))),
    covr.flags = c(CXX17FLAGS = "-O1 -g0 --coverage -fprofile-update=atomic", LDFLAGS = "--coverage")
  )
  # covr runs the code in another process, and keeps its output to itself.
  log <- tempfile()
  verdict <- tempfile()
  code <- bquote({
    source(.(file.path(root, "scripts", "run-tests.R")))
    saveRDS(withr::with_output_sink(.(log), run_tests(.(root), .(pattern))), .(verdict))
  })
  generated <- list("R/RcppExports.R", "src/RcppExports.cpp")
  coverage <- covr::package_coverage(copy_package(root), "none", line_exclusions = generated, code = deparse(code))

  # A header is counted once for each source that includes it.
  lines <- stats::aggregate(value ~ line + filename, covr::tally_coverage(coverage, by = "line"), sum)
  lines$run <- lines$value > 0
  writeLines(paste(lines$filename, lines$line, sep = ":")[!lines$run], missed)
  percent <- c(
    report(lines[startsWith(lines$filename, "R/"), ], "R"),
    report(lines[startsWith(lines$filename, "src/"), ], "C++")
  )
  writeLines(c(paste("\nThe lines that no test runs are listed in", missed), readLines(log)))
  readRDS(verdict) && isTRUE(all(percent >= coverage_threshold))
}
