# Builds the package and runs its tests: Rscript scripts/test.R [pattern of test files]
# Only the light suggested packages are installed. Tests that need another skip without it.
# If EQUIPOISE_COVERAGE names a file, covr measures the coverage too, and the lines that no test runs are listed there.

script <- gsub("~+~", " ", sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE)), fixed = TRUE)
root <- dirname(dirname(normalizePath(script)))
for (file in c("setup.R", "run-tests.R", "coverage.R")) source(file.path(root, "scripts", file))
pattern <- if (length(commandArgs(TRUE)) > 0) commandArgs(TRUE)[1]
missed <- Sys.getenv("EQUIPOISE_COVERAGE")

if (nzchar(missed)) {
  install_dependencies(root, light_suggests)
  passed <- run_tests_with_coverage(root, pattern, missed)
} else {
  set_up(root, light_suggests)
  passed <- run_tests(root, pattern)
}
quit(status = as.integer(!passed))
