# Tasks on the workers of a future plan.

#' @inheritParams run_here
#' @noRd
run_on_workers <- function(tasks, report) {
  futures <- results <- vector("list", length(tasks))
  counts <- vapply(tasks, `[[`, 0L, "count")
  is_running <- function() !vapply(futures, is.null, TRUE) & lengths(results) == 0L
  on.exit(cancel_futures(futures[is_running()]))
  collect <- function() {
    for (index in which(is_running())) {
      if (future::resolved(futures[[index]])) results[[index]] <<- future::value(futures[[index]])
    }
    report(sum(counts[lengths(results) > 0L]))
  }
  needs <- user_globals(tasks[[1L]])
  for (index in seq_along(tasks)) {
    globals <- c(needs$globals, list(.equipoise_run = run_task, .equipoise_task = tasks[[index]]))
    # A task seeds itself, so future has no seed to make or to check.
    futures[[index]] <- future::future(
      quote(.equipoise_run(.equipoise_task)),
      envir = globalenv(), substitute = FALSE, globals = globals, packages = needs$packages, seed = NULL
    )
    collect()
  }
  while (any(is_running())) {
    Sys.sleep(0.05)
    collect()
  }
  results
}

#' What the user's functions need on a worker. future would not look for them inside a task.
#' @param task A task.
#' @return A list of their `globals` and `packages`.
#' @noRd
user_globals <- function(task) {
  functions <- Filter(is.function, c(task$source["generate"], unlist(task$protocols)))
  names(functions) <- sprintf(".equipoise_function_%d", seq_along(functions))
  uses <- as.call(c(quote(list), lapply(names(functions), as.symbol)))
  found <- future::getGlobalsAndPackages(uses, envir = list2env(functions, parent = globalenv()))
  list(globals = c(unclass(found$globals)), packages = found$packages)
}

#' Stop the workers after an error or Ctrl-C, if this version of future can
#' @param futures A list of futures.
#' @noRd
cancel_futures <- function(futures) {
  cancel <- get0("cancel", asNamespace("future"), inherits = FALSE)
  if (!is.null(cancel)) lapply(futures, cancel)
}
