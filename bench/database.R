# DuckDB analyses 15 covariates: how fast beside one plain query and beside collect(), and where does the time go? From
# Parquet: in how much memory, in how many passes, and in time linear in the rows?
#
#   Rscript bench/database.R [ROWS]      By default 50 million rows, which take about 2.2 GB in the temporary folder.
#                                        The first comparison is at 3 million, or at ROWS if that is less.
#
# Each size is analysed in a process of its own, whose peak memory is read from Linux's /proc.
library(equipoise)
source(file.path("bench", "common.R"))
options(cli.progress_show_after = Inf)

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

#' The information matrix of a logit model, as anyone would write it
#' @param covariates A character vector.
plain_query <- function(covariates) {
  x <- c("1", covariates)
  pairs <- which(upper.tri(diag(length(x)), diag = TRUE), arr.ind = TRUE)
  sprintf(
    "SELECT %s FROM (SELECT *, e * (1 - e) AS w FROM (SELECT *, 1 / (1 + exp(-(%s))) AS e FROM cohort))",
    toString(sprintf("SUM(w * %s * %s)", x[pairs[, 1L]], x[pairs[, 2L]])), paste("0.1 *", x, collapse = " + ")
  )
}

#' The queries that some code sends
#' @param code An expression.
#' @return A data frame of each one's `task` and processor `seconds`.
profile_queries <- function(code) {
  log <- new.env()
  clock <- function() sum(proc.time()[c("user.self", "sys.self")])
  begin <- function() log$start <- clock()
  end <- function(task) log$queries <- rbind(log$queries, data.frame(task = task, seconds = clock() - log$start))
  package <- asNamespace("equipoise")
  suppressMessages(trace("run_query", bquote(.(begin)()), bquote(.(end)(task)), print = FALSE, where = package))
  on.exit(suppressMessages(untrace("run_query", where = package)))
  force(code)
  log$queries
}

#' @param rows A whole number.
#' @return A named logical vector of checks.
compare_with_plain <- function(rows) {
  con <- connect()
  on.exit(DBI::dbDisconnect(con))
  data <- base_case(rows)
  formula <- base_formula(data)
  DBI::dbWriteTable(con, "cohort", data)
  table <- dplyr::tbl(con, "cohort")
  plain <- function() DBI::dbGetQuery(con, plain_query(all.vars(formula)[-1L]))
  queries <- profile_queries(fit <- psweight(formula, table, "y"))
  ours <- median_seconds(function() psweight(formula, table, "y"), 3)
  collected <- median_seconds(function() psweight(formula, dplyr::collect(table), "y"), 3)
  work <- paste(format(rows, big.mark = ",", scientific = FALSE), "rows in DuckDB")
  cat("| Work | Ours | Peer | Theirs | Ratio | Target |\n|---|--:|---|--:|--:|--:|\n")
  is_fast <- report_ratio(work, "Four plain queries for the information", ours, 4 * median_seconds(plain, 3), 1)
  report_ratio("", "`collect()`, and then `psweight()`", ours, collected)

  unit <- stats::median(replicate(3, sum(system.time(plain())[c("user.self", "sys.self")])))
  tasks <- sub("^(reading|looking) .*", "looking at types and first rows", queries$task)
  tasks <- split(queries$seconds / unit, factor(tasks, unique(tasks)))
  cat("\n| Task | Queries | Processor time, in plain queries |\n|---|--:|--:|\n")
  cat(sprintf("| %s | %d | %.2f |\n", names(tasks), lengths(tasks), vapply(tasks, sum, 0)), "\n", sep = "")
  figures <- function(fit) unlist(tidy(fit)[c("estimate", "std.error")])
  c(
    "in the time of four plain queries" = is_fast,
    "equal to the in-memory result to 1e-8" = max(abs(figures(fit) / figures(psweight(formula, data, "y")) - 1)) < 1e-8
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
checks <- in_own_process(compare_with_plain, min(rows, 3e6))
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
  checks,
  "the same from Parquet" = difference < 1e-8,
  "the true effect, 1, is within 4 standard errors" = all(abs(runs$estimate - 1) < 4 * runs$std.error),
  "under 2 GB" = all(runs$megabytes < 2000),
  "at most eight full passes" = runs$passes[[largest]] %in% 1:8,
  "a row costs at most 25% more at the largest size than at any other" = cost[[largest]] <= 1.25 * min(cost)
)
cat(sprintf("%s: %s\n", ifelse(checks, "Met", "MISSED"), names(checks)), sep = "")
quit(status = !all(checks))
