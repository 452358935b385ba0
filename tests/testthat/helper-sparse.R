# Two arms with so many events in so many rows, the treated first
sparse_data <- function(events, rows = c(20, 400)) {
  data.frame(z = rep(1:0, rows), y = rep(c(1, 0, 1, 0), c(rbind(events, rows - events))))
}

sparse_fit <- function(events, rows = c(20, 400), ...) {
  suppressWarnings(psweight(z ~ 1, sparse_data(events, rows), "y", ...))
}

# Wilson's limits from stats, which takes fractions too
wilson_limits <- function(risk, size, level = 0.95) {
  c(suppressWarnings(prop.test(risk * size, size, conf.level = level, correct = FALSE))$conf.int)
}

limits_of <- function(table) c(table$conf.low, table$conf.high)
