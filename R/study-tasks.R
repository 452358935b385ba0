# Running replicates, in tasks that can go to other processes.
#
# A "source" makes data sets. It is a list with a `seed`, its score `models`, and a `kind`:
#   "paper"      a published `design`, its `n`, and the coefficients of its `score` and `effect`
#   "plasmode"   the user's `columns`, with their `score`, `means`, `noise` and `residuals`
#   "own"        the user's `generate`, with its `arguments`. Its models are formulas, and the others' are selections
#   "given"      `draws` that such a function has made: what the core gets in its place
#
# A "protocol" says how each is analysed: the `tilts`, `link`, `variance` and `normalize`; any `outcome_model`, with its
# `family`; and the `effect_link` under which the arms' means are compared.

#' @param columns An integer vector that indexes a source's columns.
#' @param intercept A flag.
#' @noRd
new_selection <- function(columns, intercept = TRUE) list(columns = columns, intercept = intercept)

#' Several models' columns as one matrix
#' @param models A list of results of `model_columns()`.
#' @param n An integer: their rows.
#' @return A list: the `columns`, and the `models` as selections of them.
#' @noRd
pool_columns <- function(models, n) {
  if (!all(vapply(models, function(model) is.null(model$offset), TRUE))) {
    stop_equipoise("combination", "The models of a simulation can't have an offset.")
  }
  widths <- vapply(models, function(model) length(model$values), 0L)
  values <- lapply(models, function(model) lapply(seq_along(model$values), block_column, block = model))
  list(
    columns = matrix(as.double(unlist(values, use.names = FALSE)), n),
    models = Map(function(model, width, last) new_selection(last - width + seq_len(width), model$intercept),
                 models, widths, cumsum(widths))
  )
}

#' @param tilts A named list of tilts.
#' @return The same as the core takes them, for a treatment of 0 or 1.
#' @noRd
two_arm_tilts <- function(tilts) core_tilts(tilts, list(name = "z", arms = c("0", "1"), focal = 2L))

#' @param sources A list of seeded sources.
#' @param analyses A named list of analyses.
#' @param replicates An integer.
#' @param level A number.
#' @return For each source, its trials, with a row for each analysis within model.
#' @noRd
run_sources <- function(sources, analyses, replicates, level) {
  protocols <- list_protocols(analyses)
  check_estimators(sources[[1L]], protocols, replicates)
  is_remote <- isNamespaceLoaded("future") && !inherits(future::plan(), "sequential")
  runtime <- runtime_settings(serial = any(vapply(analyses, function(one) is_custom_tilt(one$tilt), NA)))
  # The plan already says how many cores to use.
  if (is_remote && is.null(getOption("equipoise.threads"))) runtime$threads <- 1L
  pieces <- if (is_remote) min(replicates, ceiling(2 * min(future::nbrOfWorkers(), 100) / length(sources))) else 1
  ends <- as.integer(round(seq(0, replicates, length.out = pieces + 1)))
  grid <- index_grid(c(piece = pieces, source = length(sources)))
  tasks <- Map(function(piece, source) {
    list(
      source = sources[[source]], protocols = protocols, level = level, runtime = runtime, skipped = ends[[piece]],
      count = ends[[piece + 1L]] - ends[[piece]]
    )
  }, grid$piece, grid$source)
  report <- progress_reporter("Replicates", as.double(replicates) * length(sources))
  results <- if (is_remote) run_on_workers(tasks, report) else run_here(tasks, report)
  unname(lapply(split(results, grid$source), bind_trials))
}

#' @param tasks A list of tasks.
#' @param report A function of the number of replicates done.
#' @noRd
run_here <- function(tasks, report) {
  before <- cumsum(c(0, vapply(tasks, `[[`, 0L, "count")))
  lapply(seq_along(tasks), function(index) {
    report(before[[index]])
    run_task(tasks[[index]], function(done) report(before[[index]] + done))
  })
}

#' @param task A list: a `source`, the `protocols`, their `level`, the `runtime`, the number of replicates `skipped`, and
#'   their `count`.
#' @param progress A function of the number of its replicates done.
#' @return A list, as for one source from `run_sources()`.
#' @noRd
run_task <- function(task, progress = identity) {
  models <- seq_along(task$source$models)
  parts <- lapply(task$protocols, function(protocol) {
    options <- protocol$options
    is_plain <- is.null(protocol$estimator) && identical(options[names(options) != "variance"], list(outcome = "y")) &&
      is_string(options$variance)
    compiled <- task$source$protocol %||%
      if (is_plain) list(link = "logit", normalize = TRUE, effect_link = "identity", variance = options$variance)
    if (is.null(compiled)) run_in_r(task, protocol, progress) else run_compiled(task, c(protocol, compiled), progress)
  })
  count <- sum(lengths(lapply(task$protocols, `[[`, "positions")))
  rows <- unlist(lapply(task$protocols, function(protocol) outer(protocol$positions, (models - 1L) * count, `+`)))
  lapply(bind_trials(parts, rbind), function(values) values[order(rows), , drop = FALSE])
}

#' @inheritParams run_task
#' @param protocol A protocol.
#' @noRd
run_in_r <- function(task, protocol, progress) {
  last <- task$skipped + task$count
  draw <- frame_drawer(task$source, last)
  seeds <- bitwXor(replicate_seeds(task$source, last), 1431655765L)
  bind_trials(lapply(task$skipped + seq_len(task$count), function(replicate) {
    progress(replicate - task$skipped - 1L)
    frame <- draw(replicate)
    bind_trials(lapply(seq_along(task$source$models), function(model) {
      with_own_seed(seeds[[replicate]], analyse_frame(frame(model), protocol, task$level))
    }), rbind)
  }))
}

#' @inheritParams run_in_r
#' @noRd
run_compiled <- function(task, protocol, progress) {
  protocol$level <- task$level
  protocol$tilts <- two_arm_tilts(protocol$tilts)
  run <- function(source, skipped, count, progress) {
    trial_effects(in_core(cpp_trials(source, protocol, skipped, count, progress, task$runtime)), protocol, count)
  }
  source <- task$source
  if (source$kind != "own") {
    return(run(source, task$skipped, task$count, progress))
  }
  # R makes the data sets a few at a time, and the threads analyse them.
  seeds <- utils::tail(replicate_seeds(source, task$skipped + task$count), task$count)
  batches <- split(seq_along(seeds), (seq_along(seeds) - 1L) %/% (4L * task$runtime$threads))
  bind_trials(lapply(batches, function(batch) {
    progress(batch[[1L]] - 1L)
    draws <- lapply(seeds[batch], function(seed) {
      frame <- generate_frame(source, seed)
      c(generated_models(frame, source$models), list(arm = as.integer(frame$z) + 1L, outcome = as.double(frame$y)))
    })
    run(list(kind = "given", draws = draws, models = source$models), 0L, length(batch), identity)
  }))
}

#' From the arms' means and their covariance to the effect and its standard error
#' @param trials A list from the core.
#' @inheritParams run_sources
#' @noRd
trial_effects <- function(trials, protocol, replicates) {
  figures <- trials$figures
  link <- links[[protocol$effect_link]]
  estimate <- link$value(figures[2L, ], 0) - link$value(figures[1L, ], 0)
  untreated <- link$slope(figures[1L, ], 0)
  treated <- link$slope(figures[2L, ], 0)
  variance <- untreated^2 * figures[3L, ] - 2 * untreated * treated * figures[4L, ] + treated^2 * figures[5L, ]
  failure <- replace(trials$failures, !nzchar(trials$failures), NA)
  error <- sqrt(pmax(variance, 0))
  margin <- stats::qnorm((1 + protocol$level) / 2) * error
  columns <- list(estimate = estimate, std.error = error, conf.low = estimate - margin, conf.high = estimate + margin)
  new_trials(columns, failure, replicates)
}
