# Fails if a file of R/ uses a name from a family that CONTRIBUTING.md's map lists after its own, or has no family.
# The map's order is the order of dependence, so no cycle can pass.

#' The map's families, from the bottom up
#' @param path A string.
#' @return A list with a character vector of file patterns for each.
read_map <- function(path) {
  lines <- readLines(path)
  lines <- lines[-seq_len(grep("^\\| In `R/`", lines) + 1L)]
  cells <- sub("^\\|([^|]*)\\|.*", "\\1", lines[cumsum(!startsWith(lines, "|")) == 0L])
  lapply(regmatches(cells, gregexpr("`[^`]+`", cells)), gsub, pattern = "`", replacement = "")
}

#' @param path A string.
#' @return A list: the names that the file `defines` at its top level, and the outside names that it `uses`.
read_names <- function(path) {
  code <- as.list(parse(path, keep.source = FALSE))
  assigns <- vapply(code, function(line) inherits(line, "<-") && is.name(line[[2L]]), NA)
  uses <- lapply(code, function(line) {
    if (inherits(line, "<-")) line <- line[[3L]]
    codetools::findGlobals(as.function(list(line)))
  })
  list(defines = vapply(code[assigns], function(line) as.character(line[[2L]]), ""), uses = unique(unlist(uses)))
}

map <- read_map("CONTRIBUTING.md")
files <- list.files("R", "\\.R$")
matches <- lapply(stats::setNames(nm = unlist(map)), function(glob) grep(utils::glob2rx(glob), files, value = TRUE))
layers <- lapply(stats::setNames(nm = files), function(file) {
  # A file's own name outranks a pattern.
  named <- vapply(map, function(globs) file %in% globs, NA)
  which(if (any(named)) named else vapply(map, function(globs) file %in% unlist(matches[globs]), NA))
})
problems <- c(
  sprintf("The map lists %s, which matches no file", names(matches)[lengths(matches) == 0L]),
  sprintf("R/%s is in %d rows of the map, not 1", files, lengths(layers))[lengths(layers) != 1L]
)

layer <- unlist(layers[lengths(layers) == 1L])
found <- lapply(stats::setNames(file.path("R", names(layer)), names(layer)), read_names)
defined <- lapply(found, `[[`, "defines")
home <- stats::setNames(rep(names(defined), lengths(defined)), unlist(defined))
for (file in names(found)) {
  used <- intersect(found[[file]]$uses, names(home))
  later <- used[layer[home[used]] > layer[[file]]]
  problems <- c(problems, sprintf("R/%s uses %s, from R/%s, which the map lists later", file, later, home[later]))
}
writeLines(c(problems, sprintf("%d problems in %d files of %d families", length(problems), length(files), length(map))))
quit(status = as.integer(length(problems) > 0L))
