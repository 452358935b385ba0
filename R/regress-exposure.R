# What ps_regress() needs of a dose's design, and of repeated treatments'.

#' @export
set_up_regression.equipoise_exposure <- function(fit, request) { # nolint: object_name_linter.
  spec <- check_saved_format(fit)$spec
  if (!is.null(request$weight)) stop_equipoise("argument", "This design has one weight, so leave out {.arg weight}.")
  request$formula <- slim_formula(request$formula, fit$data)
  is_long <- !is.null(spec[["id"]])
  input <- if (is_long) add_period_regression(fit, request) else reread_persons(fit, request)
  plan <- exposure_plan(spec, regression_variance(request, list(variance = as_variance("sandwich"))))
  list(
    backend = if (is_long && is.null(spec$cluster)) periods_backend(fit$data) else as_backend(fit$data), plan = plan,
    inputs = list(input), problems = list(exposure_problem(input, plan, fit$cap)), label = describe_exposure(fit),
    notices = c(numerator_notice(fit, input), dropout_notice(input))
  )
}

#' @param design A design whose rows are people.
#' @inheritParams set_up_regression
#' @noRd
reread_persons <- function(design, request) {
  if (inherits(design, "equipoise_dose") || identical(request$rows, "all")) check_no_periods(request)
  read <- if (inherits(design, "equipoise_dose")) read_dose else read_longitudinal
  input <- suppressMessages(
    read(design$data, c(design$spec, list(regression = request))),
    if (is.null(design$input$rows)) character() else "equipoise_message_incomplete"
  )
  check_rows_kept(list(input), list(design$input))
  input
}

#' @param design A design of long data.
#' @inheritParams set_up_regression
#' @return Its input, with the regression and that one's `places` among its rows.
#' @noRd
add_period_regression <- function(design, request) {
  input <- design$input
  table <- as_table(design$data)
  regression <- start_regression(c(design$spec, list(regression = request)), table)
  has_start <- length(regression$columns) == 3L
  uses_all <- (request$rows %||% if (has_start) "all" else "last") == "all"
  if (length(regression$columns) == 2L) {
    stop_equipoise("survival", c(
      "A Cox model of repeated treatments needs each period's own weight and treatment.",
      i = "Write {.code Surv(start, stop, status)}."
    ))
  }
  is_wanted <- if (uses_all) rep(TRUE, length(input$person)) else !duplicated(input$person, fromLast = TRUE)
  has_left <- dropout_rows(input)
  if (!has_start) is_wanted <- is_wanted & !has_left
  used <- which(is_wanted)
  columns <- lapply(regression_columns(regression), function(column) {
    take_rows(column, input$rows[used] %||% if (length(used) < table$n) used)
  })
  complete <- complete_rows(lapply(columns, `attr<-`, "missing", NULL), length(used))
  if (!is.null(complete$rows) && !(all(has_left[used[-complete$rows]]) && length(complete$rows) > 0L)) {
    report_incomplete(complete, length(used))
  }
  if (!is.null(complete$rows)) is_wanted[used[-complete$rows]] <- FALSE
  input$regression <- finish_regression(regression, request$event, table, input$rows, is_wanted)
  input
}

#' @param design A design of an exposure.
#' @param input Its input, with the regression.
#' @noRd
numerator_notice <- function(design, input) {
  factors <- input$factors
  variables <- unlist(lapply(factors, function(factor) if (factor$is_numerator) factor$model$variables))
  treatments <- unlist(lapply(factors, function(factor) all.vars(factor$model$formula[[2L]])))
  absent <- intersect(setdiff(variables, c(treatments, all.vars(input$regression$formula))), names(design$data))
  is_baseline <- function(name) {
    values <- take_rows(design$data[[name]], input$rows)
    is.null(dim(values)) && all(values == values[match(input$person, input$person)], na.rm = TRUE)
  }
  absent <- Filter(is_baseline, absent)
  if (length(absent)) {
    notice(
      "warning", "numerator", "The numerator has ", name_list(absent), ", which the weights therefore do not balance. ",
      "Add ", if (length(absent) == 1L) "it" else "them", " to the regression."
    )
  }
}

#' The weights make those who stay in a period stand for those who leave, who then must not count as well
#' @inheritParams numerator_notice
#' @noRd
dropout_notice <- function(input) {
  has_left <- dropout_rows(input)
  if (!is.null(input$regression$places)) has_left <- has_left[input$regression$places > 0L]
  if (mean(has_left) > 0.01) {
    notice(
      "warning", "dropout", big_number(100 * mean(has_left), 1L), "% of the rows are of dropout, and count as at risk ",
      "until their stop. That can bias the hazard ratio by the arms' difference in that share. To leave them out, ",
      "make their status NA."
    )
  }
}
