#' Run the tests on the installed package, the slow ones too
#' @param root A string, the top of the checkout.
#' @param pattern A regular expression that picks test files, or `NULL` for all.
#' @return A flag: whether they passed.
run_tests <- function(root, pattern) {
  # testthat's own list of results leaves out expectations that stand outside test_that().
  counts <- new.env()
  counts$passed <- counts$failed <- 0L
  tally <- R6::R6Class("Tally", inherit = testthat::Reporter, public = list(
    add_result = function(context, test, result) {
      counts$passed <- counts$passed + inherits(result, "expectation_success")
      counts$failed <- counts$failed + inherits(result, c("expectation_failure", "expectation_error"))
    }
  ))$new()
  progress <- testthat::ProgressReporter$new(show_praise = FALSE, max_failures = Inf, update_interval = Inf)

  Sys.setenv(NOT_CRAN = "true")
  ran <- try(outFile = stdout(), testthat::test_dir(
    file.path(root, "tests", "testthat"),
    filter = pattern, reporter = testthat::MultiReporter$new(list(progress, tally)),
    package = "equipoise", load_package = "installed", stop_on_failure = FALSE
  ))
  failed <- counts$failed + inherits(ran, "try-error")
  cat(sprintf("\n%d passed, %d failed\n", counts$passed, failed))
  failed == 0 && counts$passed > 0
}
