# Builds the package and runs its tests: Rscript scripts/test.R [pattern of test files]
# Only the light suggested packages are installed. Tests that need another skip without it.

script <- gsub("~+~", " ", sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE)), fixed = TRUE)
root <- dirname(dirname(normalizePath(script)))
source(file.path(root, "scripts", "setup.R"))
set_up(root, suggested = c("testthat", "causaldata", "MASS", "osDesign", "tibble", "withr"))

# testthat's own list of results leaves out expectations that stand outside test_that().
tally <- R6::R6Class("Tally", inherit = testthat::Reporter, public = list(
  passed = 0L,
  failed = 0L,
  add_result = function(context, test, result) {
    self$passed <- self$passed + inherits(result, "expectation_success")
    self$failed <- self$failed + inherits(result, c("expectation_failure", "expectation_error"))
  }
))$new()
progress <- testthat::ProgressReporter$new(show_praise = FALSE, max_failures = Inf, update_interval = Inf)

Sys.setenv(NOT_CRAN = "true")
pattern <- commandArgs(trailingOnly = TRUE)
ran <- try(testthat::test_dir(
  file.path(root, "tests", "testthat"),
  filter = if (length(pattern) > 0) pattern[1],
  reporter = testthat::MultiReporter$new(list(progress, tally)),
  package = "equipoise", load_package = "installed", stop_on_failure = FALSE
))

failed <- tally$failed + inherits(ran, "try-error")
cat(sprintf("\n%d passed, %d failed\n", tally$passed, failed))
quit(status = as.integer(failed > 0 || tally$passed == 0))
