# Whether ps_check() tells the designs whose intervals hold from those whose intervals fail, and is quiet on good ones.
# Run from the package's folder: Rscript validation/checks.R [designs]

library(equipoise)
source("validation/hard-scenarios.R")
options(equipoise.threads = 1)
count <- as.integer(c(commandArgs(trailingOnly = TRUE), 4000)[[1]])
checks <- c("small_sample", "extreme_weights", "poor_overlap", "imbalance", "positivity", "separation")

# A design that is refused, or has no interval, counts as one with a finding that does not cover.
try_design <- function(index, ...) {
  design <- random_scenario(index, ...)
  fit <- tryCatch(
    suppressWarnings(analyse_scenario(design, draw_scenario(design, index)), classes = "equipoise_warning"),
    equipoise_error = function(error) NULL
  )
  found <- if (is.null(fit)) "separation" else ps_check(fit)$check
  covers <- !is.null(fit) && isTRUE(prod(confint(fit) - scenario_truth(design)) <= 0)
  c(
    list(weight = design$weight, spread = design$spread, is_clean = length(found) == 0, covers = covers),
    setNames(as.list(checks %in% found), checks)
  )
}

try_designs <- function(indices, ...) {
  rows <- lapply(indices, try_design, ...)
  list2DF(lapply(setNames(nm = names(rows[[1]])), function(name) unlist(lapply(rows, `[[`, name))))
}

percent <- function(x) round(100 * mean(x), 1)

summarise_designs <- function(designs) {
  clean <- designs$covers[designs$is_clean]
  data.frame(
    designs = nrow(designs), no_finding = percent(designs$is_clean), cover_if_none = percent(clean),
    mcse = round(100 * sd(clean) / sqrt(length(clean)), 1), cover_if_any = percent(designs$covers[!designs$is_clean])
  )
}

show_by <- function(designs, by) print(do.call(rbind, lapply(split(designs, by), summarise_designs)))

designs <- try_designs(seq_len(count))
overlap <- cut(designs$spread, c(0.3, 0.8, 1.2, 2), c("good", "moderate", "poor"))
show_by(designs, "all")
show_by(designs, designs$weight)
show_by(designs, overlap)
show_by(designs, list(overlap, designs$weight))
print(t(vapply(designs[checks], function(is_found) {
  c(designs = sum(is_found), cover = percent(designs$covers[is_found]))
}, c(0, 0))))

cat("\nLarge designs with good overlap\n")
large <- try_designs(count + seq_len(count / 4), n = c(2000, 6000), spread = c(0.3, 0.8))
show_by(large, "all")
show_by(large, large$weight)
print(colSums(large[checks]))

stopifnot(
  "about half or more have no finding" = mean(designs$is_clean) >= 0.45,
  "those cover at least 93.5%" = mean(designs$covers[designs$is_clean]) >= 0.935,
  "at most 5% of large designs with good overlap have a finding" = mean(!large$is_clean) <= 0.05
)
