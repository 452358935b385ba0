# Lints the files on the command line, and fails if there is any lint.

#' The names that the files of a folder define at their top level
#' @param folder A string.
defined_names <- function(folder) {
  code <- unlist(lapply(list.files(folder, "\\.R$", full.names = TRUE), function(file) as.list(parse(file))))
  assignments <- Filter(function(line) inherits(line, "<-") && is.name(line[[2]]), code)
  vapply(assignments, function(line) as.character(line[[2]]), "")
}

#' lintr sees one file and the package's namespace. Tests and scripts also use testthat and the files beside them.
#' @param file A string.
lint_file <- function(file) {
  if (dirname(file) != "R") {
    known <- c(defined_names(dirname(file)), if (startsWith(file, "tests/")) getNamespaceExports("testthat"))
    attach(sapply(unique(known), function(name) function(...) NULL), name = "neighbours", warn.conflicts = FALSE)
    on.exit(detach("neighbours"))
  }
  lapply(lintr::lint(file), function(lint) {
    sprintf("%s:%d:%d: [%s] %s", file, lint$line_number, lint$column_number, lint$linter, lint$message)
  })
}

files <- commandArgs(trailingOnly = TRUE)
results <- parallel::mclapply(files, function(file) try(lint_file(file)), mc.cores = parallel::detectCores())
# R lets a later file replace an earlier one's function without a word.
defined <- defined_names("R")
problems <- c(unlist(results), sprintf("R/ defines %s more than once", unique(defined[duplicated(defined)])))
writeLines(c(problems, sprintf("%d lints in %d files", length(problems), length(files))))
quit(status = as.integer(length(problems) > 0 || any(vapply(results, is.null, TRUE))))
