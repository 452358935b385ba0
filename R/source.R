# The kinds of data that are analysed in memory. A "source" is a list: its `kind`; the `data` as a result keeps them;
# and `frames`, the data frames to analyse, of which only imputed data have more than one.

#' @inheritParams analyse
#' @noRd
open_source <- function(data, spec) {
  if (inherits(data, c("survey.design", "svyrep.design"))) {
    check_survey(data, spec)
    data$variables <- keep_data(data$variables)
    return(list(kind = "survey", data = data, frames = list(data$variables)))
  }
  imputed <- as_imputed(data, spec)
  if (!is.null(imputed)) {
    count <- if (inherits(imputed, "mids")) imputed$m else length(imputed)
    check_imputed(count, spec)
    return(list(kind = "imputed", data = imputed, frames = lapply(seq_len(count), imputed_frame, data = imputed)))
  }
  if (!is.data.frame(data)) {
    stop_argument(data, "data", "a data frame, a survey design, imputed data or a lazy database table")
  }
  data <- keep_data(data)
  list(kind = "data_frame", data = data, frames = list(data))
}

#' @param source A source.
#' @inheritParams analyse
#' @return A list with a result of `read_input()` for each of the source's frames. A survey's has `survey_units` too.
#' @noRd
read_inputs <- function(source, spec) {
  spec$formula <- slim_formula(spec[["formula"]], source$frames[[1L]])
  spec["outcome"] <- list(slim_formula(spec[["outcome"]], source$frames[[1L]]))
  if (source$kind == "imputed") {
    return(read_imputations(source$frames, c(spec, list(design_columns = c(".imp", ".id")))))
  }
  is_survey <- source$kind == "survey"
  input <- read_input(source$frames[[1L]], c(spec, if (is_survey) survey_spec(source$data)))
  if (is_survey) input$survey_units <- survey_units(source$data, input$rows)
  list(input)
}

#' The data frame behind one of a result's samples
#' @param fit A result from data in memory.
#' @param imputation An integer.
#' @noRd
source_frame <- function(fit, imputation = 1L) {
  if (fit$source == "imputed") {
    return(imputed_frame(fit$data, imputation))
  }
  if (fit$source == "survey") fit$data$variables else fit$data
}
