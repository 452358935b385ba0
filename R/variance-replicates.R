# Running an analysis again under other multipliers, for terms and for curves alike.

#' @param kind A string: `"bootstrap"`, `"multipliers"` or `"half_weights"`.
#' @param count An integer: the number of replicates.
#' @param held A string: what each takes from the original. `"nothing"`, `"kept_rows"` or `"everything"`.
#' @param multipliers For that kind, a matrix with a row for each analysed row and a column for each replicate.
#' @param input For the other kinds, a result of `read_input()`, whose clusters or rows are the units.
#' @param seed For the bootstrap, a result of `draw_seed()`.
#' @noRd
new_replication <- function(kind, count, held = "nothing", multipliers = NULL, input = NULL, seed = NULL) {
  list(
    kind = kind, count = count, held = held, multipliers = multipliers, unit_codes = input$cluster,
    units = max(input$cluster %||% length(input$arm)), seed = seed
  )
}

#' @inheritParams sample_inference
#' @param input A result of `read_input()`.
#' @return A result of `new_replication()`: a survey's replicate weights, or else the bootstrap.
#' @noRd
choose_replication <- function(method, input, plan) {
  if (is.null(method$design)) {
    return(new_replication("bootstrap", plan$spec$variance$replicates, input = input, seed = draw_seed()))
  }
  weights <- replicate_weights(method$design, input)
  new_replication("multipliers", ncol(weights), if (is_jackknife(method$design)) "kept_rows" else "nothing", weights)
}

#' @param problems A result of `core_problems()`.
#' @inheritParams analyse_sample
#' @param replication A result of `new_replication()`.
#' @param binding A function: `cpp_replicate()` or `cpp_replicate_curves()`.
#' @return A list with its value for each subgroup.
#' @noRd
replicate_groups <- function(problems, plan, replication, binding) {
  has_custom_tilt <- any(vapply(plan$tilts, function(tilt) is.function(tilt$custom), TRUE))
  machine <- machine_settings(serial = has_custom_tilt || plan$spec$score$name == "learner")
  report <- progress_reporter("Replicates", replication$count * length(problems))
  lapply(seq_along(problems), function(group) {
    problem <- problems[[group]]
    own <- replication
    own$unit_codes <- take_rows(own$unit_codes, problem$rows) %||% problem$rows
    if (!is.null(own$multipliers)) own$multipliers <- take_rows(own$multipliers, problem$rows) / problem$scale
    in_core(binding(problem, own, function(done) report((group - 1) * own$count + done), machine))
  })
}
