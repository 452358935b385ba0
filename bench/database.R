# DuckDB analyses 15 covariates from Parquet: in how much memory, in how many passes, and in time linear in the rows?
#
#   Rscript bench/database.R [ROWS]      By default 50 million rows, which take about 2.2 GB in the temporary folder.
#
# Each size is analysed in a process of its own, whose peak memory is read from Linux's /proc.
library(equipoise)

for (package in c("duckdb", "dbplyr")) {
  if (!requireNamespace(package, quietly = TRUE)) stop("This benchmark needs the ", package, " package.")
}
connect <- function() DBI::dbConnect(duckdb::duckdb(config = list(threads = "2")))
parts <- 10L

#' Write the base case's design in equal files, without holding it in memory
#' @param folder A string.
#' @param rows A whole number.
write_parquet <- function(folder, rows) {
  con <- connect()
  on.exit(DBI::dbDisconnect(con))
  normal <- "sqrt(-2 * ln(1 - random())) * cos(2 * pi() * random())"
  columns <- c(
    paste0(normal, " AS x", 1:4), sprintf("CAST(random() < %.2f AS DOUBLE) AS b%d", 0.05 + 0.04 * 1:11, 1:11)
  )
  slopes <- c(rep(0.4, 4), rep_len(c(0.6, -0.3), 11))
  predictor <- paste("-3.5 +", paste(slopes, "*", c(paste0("x", 1:4), paste0("b", 1:11)), collapse = " + "))
  query <- sprintf(
    "SELECT * EXCLUDE (eta), z + eta + %s AS y FROM (SELECT *, CAST(random() < 1 / (1 + exp(-eta)) AS DOUBLE) AS z
     FROM (SELECT *, %s AS eta FROM (SELECT %s FROM range(%.0f))))",
    normal, predictor, toString(columns), rows / parts
  )
  for (part in seq_len(parts)) {
    DBI::dbGetQuery(con, sprintf("SELECT setseed(%f)", part / 100))
    path <- DBI::dbQuoteString(con, file.path(folder, sprintf("%02d.parquet", part)))
    DBI::dbExecute(con, sprintf("COPY (%s) TO %s (FORMAT parquet)", query, path))
  }
}

#' @param files A character vector of Parquet files.
#' @param in_memory A flag: whether to fetch the rows and analyse them in R.
measure <- function(files, in_memory = FALSE) {
  con <- connect()
  on.exit(DBI::dbDisconnect(con))
  query <- sprintf("SELECT * FROM read_parquet([%s])", toString(DBI::dbQuoteString(con, files)))
  table <- dplyr::tbl(con, dbplyr::sql(query))
  formula <- stats::reformulate(setdiff(colnames(table), c("z", "y")), "z")
  if (in_memory) table <- dplyr::collect(table)
  # DuckDB's own log says what was sent. A query is a full pass unless it reads only the first rows.
  DBI::dbExecute(con, "CALL enable_logging('QueryLog')")
  time <- system.time(fit <- psweight(formula, table, "y"))
  queries <- DBI::dbGetQuery(con, "SELECT DISTINCT message FROM duckdb_logs WHERE type = 'QueryLog'")$message
  queries <- grep("read_parquet", queries, fixed = TRUE, value = TRUE)
  peak <- grep("^VmHWM", readLines("/proc/self/status"), value = TRUE)
  data.frame(
    rows = nobs(fit), seconds = time[["elapsed"]], cpu = time[["user.self"]] + time[["sys.self"]],
    passes = sum(!grepl(") q LIMIT ", queries, fixed = TRUE)), megabytes = as.double(gsub("\\D", "", peak)) / 1000,
    tidy(fit)[c("estimate", "std.error")]
  )
}

#' @param f A function.
#' @param ... Its arguments.
in_own_process <- function(f, ...) {
  result <- parallel::mccollect(parallel::mcparallel(f(...)))[[1L]]
  if (inherits(result, "try-error")) stop(result)
  result
}

rows <- as.double(c(commandArgs(TRUE), 5e7)[[1L]])
folder <- tempfile("parquet") # R removes it on leaving.
dir.create(folder)
invisible(in_own_process(write_parquet, folder, rows))
files <- list.files(folder, full.names = TRUE)
runs <- do.call(rbind, lapply(c(1L, 2L, parts), function(count) in_own_process(measure, files[seq_len(count)])))
memory <- in_own_process(measure, files[[1L]], in_memory = TRUE)

cat("| Rows | Seconds | CPU seconds | CPU seconds a million rows | Full passes | Peak memory, MB | Estimate (SE) |\n")
cat("|--:|--:|--:|--:|--:|--:|--:|\n")
cost <- runs$cpu / runs$rows * 1e6
cat(sprintf(
  "| %s | %.1f | %.1f | %.2f | %d | %.0f | %.5f (%.5f) |\n", format(runs$rows, big.mark = ",", trim = TRUE),
  runs$seconds,
  runs$cpu, cost, runs$passes, runs$megabytes, runs$estimate, runs$std.error
), sep = "")
figures <- c("estimate", "std.error")
difference <- max(abs(runs[1L, figures] / memory[figures] - 1))
cat(sprintf("\nAgainst the smallest size in memory: a relative difference of %.1g.\n", difference))

largest <- nrow(runs)
checks <- c(
  "equal to the in-memory result to 1e-7" = difference < 1e-7,
  "the true effect, 1, is within 4 standard errors" = all(abs(runs$estimate - 1) < 4 * runs$std.error),
  "under 2 GB" = all(runs$megabytes < 2000),
  "at most six full passes" = runs$passes[[largest]] %in% 1:6,
  "a row costs at most 25% more at the largest size than at any other" = cost[[largest]] <= 1.25 * min(cost)
)
cat(sprintf("%s: %s\n", ifelse(checks, "Met", "MISSED"), names(checks)), sep = "")
quit(status = !all(checks))
