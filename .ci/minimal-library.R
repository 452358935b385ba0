# Links into the given folder only the packages without which the tests and vignettes could not start.

source("scripts/setup.R")
needed <- c(names(declared_packages(".", c("Imports", "LinkingTo"))), "testthat", "knitr", "rmarkdown")
installed <- utils::installed.packages()
installed <- installed[!duplicated(installed[, "Package"]), ]
needed <- union(needed, unlist(tools::package_dependencies(needed, installed, recursive = TRUE)))
paths <- find.package(needed)
stopifnot(file.symlink(paths[normalizePath(dirname(paths)) != normalizePath(.Library)], commandArgs(TRUE)))
