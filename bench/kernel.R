# Builds bench/kernel.cpp with R's own compiler and flags, and runs it. It needs an x86-64 processor with AVX2.

#' @param name A string: a variable of R's build configuration.
configured <- function(name) system2(file.path(R.home("bin"), "R"), c("CMD", "config", name), stdout = TRUE)

program <- tempfile()
sources <- c("bench/kernel.cpp", Sys.glob(c("src/core/*.cpp", "src/core/kernels/*.cpp")))
command <- paste(
  configured("CXX17"), configured("CXX17STD"), configured("CXX17FLAGS"), "-g0 -DNDEBUG -pthread -Isrc -isystem",
  shQuote(system.file("include", package = "RcppEigen")), paste(sources, collapse = " "), "-o", shQuote(program)
)
stopifnot(system(command) == 0)
quit(status = system2(program))
