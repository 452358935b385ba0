# Reports the line coverage of R and of C++, and fails if either is below the threshold.
# Arguments: a copy of the package, and a file in which to list the lines that no test runs.

threshold <- 95
arguments <- commandArgs(trailingOnly = TRUE)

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

# gcov must be the compiler's own. Unoptimised Eigen is too slow to test, and threads share the counters.
compiler <- system2(file.path(R.home("bin"), "R"), c("CMD", "config", "CXX17"), stdout = TRUE)
options(
  covr.gcov = unname(Sys.which(sub("[cg]\\+\\+.*", "gcov", compiler))),
  covr.flags = c(CXX17FLAGS = "-O1 --coverage -fprofile-update=atomic", LDFLAGS = "--coverage")
)
coverage <- covr::package_coverage(arguments[1], line_exclusions = list("R/RcppExports.R", "src/RcppExports.cpp"))

# A header is counted once for each source that includes it.
lines <- stats::aggregate(value ~ line + filename, covr::tally_coverage(coverage, by = "line"), sum)
lines$run <- lines$value > 0
writeLines(paste(lines$filename, lines$line, sep = ":")[!lines$run], arguments[2])

percent <- c(
  report(lines[startsWith(lines$filename, "R/"), ], "R"),
  report(lines[startsWith(lines$filename, "src/"), ], "C++")
)
cat("\nThe lines that no test runs are listed in", arguments[2], "\n")
quit(status = as.integer(!isTRUE(all(percent >= threshold))))
