# The set-up that the other scripts share: a library inside the checkout, with the package built into it.
# Packages that the user already has are used where they are. Nothing is installed anywhere else.
# Base R only, so that no package is loaded before it can be replaced by a newer one.

# The suggested packages that are quick to install, and that many tests and vignettes need.
light_suggests <- c("testthat", "causaldata", "MASS", "osDesign", "tibble", "withr")

#' Install what is missing, build the package, and put both first on the library path
#' @param root A string, the top of the checkout.
#' @param suggested A character vector of the suggested packages that are needed too.
#' @return The path of the library, invisibly.
set_up <- function(root, suggested = character()) {
  lib <- install_dependencies(root, suggested)
  install_checkout(root, lib)
  invisible(lib)
}

#' @inheritParams set_up
#' @return The path of the library.
install_dependencies <- function(root, suggested) {
  lib <- use_project_library(root)
  if (!nzchar(Sys.getenv("MAKEFLAGS"))) {
    Sys.setenv(MAKEFLAGS = paste0("-j", build_jobs()))
  }
  wanted <- declared_packages(root, "Suggests")
  install_missing(c(declared_packages(root, c("Imports", "LinkingTo")), wanted[names(wanted) %in% suggested]), lib)
  lib
}

#' @inheritParams set_up
use_project_library <- function(root) {
  lib <- file.path(root, ".rlib", paste0(R.version$platform, "-", getRversion()[1, 1:2]))
  dir.create(lib, recursive = TRUE, showWarnings = FALSE)
  .libPaths(c(lib, .libPaths()))
  # Child processes need the same libraries.
  Sys.setenv(R_LIBS = paste(.libPaths(), collapse = .Platform$path.sep))
  lib
}

build_jobs <- function() {
  min(max(parallel::detectCores(), 1, na.rm = TRUE), 4)
}

#' The least version of each package that DESCRIPTION lists, named by package
#' @inheritParams set_up
#' @param fields A character vector of DESCRIPTION's fields.
declared_packages <- function(root, fields) {
  entries <- trimws(unlist(strsplit(read.dcf(file.path(root, "DESCRIPTION"), fields), ",")))
  versions <- ifelse(grepl(">=", entries), sub(".*>=\\s*([0-9.-]+).*", "\\1", entries), "0.0")
  stats::setNames(versions, sub("\\s*\\(.*", "", entries))
}

#' Packages that are wanted in any version, in the form of `declared_packages()`
#' @param packages A character vector.
any_version <- function(packages) stats::setNames(rep("0.0", length(packages)), packages)

#' The names of the packages that are absent or too old
#' @param wanted A character vector of least versions, named by package.
unmet <- function(wanted) {
  is_met <- function(package, version) {
    length(find.package(package, .libPaths(), quiet = TRUE)) > 0 &&
      utils::packageVersion(package, .libPaths()) >= version
  }
  unique(names(wanted)[!mapply(is_met, names(wanted), wanted)])
}

cran_repositories <- function() {
  repos <- getOption("repos")
  if (is.null(repos)) repos <- c(CRAN = "@CRAN@")
  replace(repos, repos == "@CRAN@", "https://cloud.r-project.org")
}

#' install.packages() also fetches newer copies of any dependencies that are too old, and these too go into `lib`
#' @inheritParams unmet
#' @param lib A string, the project's library.
install_missing <- function(wanted, lib) {
  packages <- unmet(wanted)
  if (length(packages) == 0) {
    return(invisible())
  }
  message("Installing ", toString(packages), " from CRAN into ", lib, ".\nThis is done once, and takes some minutes.")
  # testthat needs fs, which otherwise asks for the system's libuv headers.
  Sys.setenv(USE_BUNDLED_LIBUV = "1")
  old <- options(timeout = max(300, getOption("timeout")))
  on.exit(options(old))
  utils::install.packages(packages, lib, repos = cran_repositories(), Ncpus = build_jobs(), quiet = TRUE,
                          keep_outputs = file.path(lib, ".logs"))
  packages <- unmet(wanted)
  if (length(packages) > 0) {
    stop(
      "Could not install ", toString(packages), ". Any build logs are in ", file.path(lib, ".logs"), ".",
      if ("MASS" %in% packages) "\nMASS comes with R's recommended packages; CRAN's copy may need a newer R.",
      call. = FALSE
    )
  }
}

#' Build from a copy of the sources, so that no object file of an earlier or a debugging build is linked
#' @inheritParams set_up
#' @inheritParams install_missing
install_checkout <- function(root, lib) {
  files <- package_files(root)
  stamp <- build_stamp(root, files)
  stamp_file <- file.path(lib, "equipoise", "build-stamp")
  if (file.exists(stamp_file) && identical(readLines(stamp_file), stamp)) {
    return(invisible())
  }
  message("Building equipoise.")
  log <- tempfile()
  arguments <- c("CMD", "INSTALL", "-l", shQuote(lib), shQuote(copy_package(root)))
  if (system2(file.path(R.home("bin"), "R"), arguments, stdout = log, stderr = log) != 0) {
    message(paste(readLines(log), collapse = "\n"))
    stop("Could not build equipoise. It needs a C++17 compiler.", call. = FALSE)
  }
  writeLines(stamp, stamp_file)
}

#' @inheritParams set_up
#' @return The path of a temporary copy of the package's sources.
copy_package <- function(root) {
  files <- package_files(root)
  copy <- file.path(tempfile(), "equipoise")
  for (folder in unique(dirname(file.path(copy, files)))) dir.create(folder, recursive = TRUE, showWarnings = FALSE)
  stopifnot(file.copy(file.path(root, files), file.path(copy, files)))
  copy
}

#' @inheritParams set_up
package_files <- function(root) {
  in_folder <- function(folder) file.path(folder, list.files(file.path(root, folder), recursive = TRUE))
  files <- c("DESCRIPTION", "NAMESPACE", "LICENSE", unlist(lapply(c("R", "src", "inst", "data", "man"), in_folder)))
  grep("\\.(o|so|dll|gcda|gcno)$", files, value = TRUE, invert = TRUE)
}

#' What a build depends on, as lines of text
#' @inheritParams set_up
#' @param files A character vector of paths below `root`.
build_stamp <- function(root, files) {
  headers <- names(declared_packages(root, "LinkingTo"))
  c(
    R.version.string,
    paste(headers, vapply(headers, function(package) format(utils::packageVersion(package)), "")),
    paste(files, tools::md5sum(file.path(root, files)))
  )
}
