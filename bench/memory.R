# Prints how many bytes one call adds to Linux's peak of resident memory. bench/psweight.R runs it in a new process,
# which has no freed memory that the call could reuse unseen.

library(equipoise)

#' @param field A string: a line of the process's status.
status_bytes <- function(field) {
  1024 * as.double(gsub("\\D", "", grep(paste0("^", field, ":"), readLines("/proc/self/status"), value = TRUE)))
}

case <- readRDS(commandArgs(trailingOnly = TRUE))
writeLines("5", "/proc/self/clear_refs") # resets the peak
before <- status_bytes("VmRSS")
fit <- psweight(stats::as.formula(case$formula), case$data, "y")
cat(status_bytes("VmHWM") - before, "\n")
