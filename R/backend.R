# A "back end" is the data, with all that depends on their kind. Each kind has a file R/backend-*.R with its methods for
# these generics. Other code calls a generic or reads a field, and never asks which kind it has.

#' @param source A string: the kind's name, which a result stores.
#' @param data The data.
#' @param class A character vector.
#' @param settings A character vector: keys of `setting_definitions`.
#' @param has_rows A flag: whether the rows are in memory.
#' @param is_pooled A flag: whether there are several samples, whose results Rubin's rules pool.
#' @param has_design A flag: whether the data bring their own sampling weights, units and variance.
#' @param has_replicates A flag: whether that variance comes from the data's own replicate weights.
#' @param holds_kept_rows A flag: whether those replicates keep the rows that the whole sample's trimming kept.
#' @noRd
new_backend <- function(source, data, class, settings = NULL, has_rows = TRUE, is_pooled = FALSE, has_design = FALSE,
                        has_replicates = FALSE, holds_kept_rows = FALSE) {
  backend <- list(
    source = source, data = data, settings = settings, has_rows = has_rows, is_pooled = is_pooled,
    has_design = has_design, has_replicates = has_replicates, holds_kept_rows = holds_kept_rows
  )
  class(backend) <- c(class, "equipoise_backend")
  backend
}

#' The back end of some data. It must be cheap, and need no other package, since every method of a result asks for it.
#' @param data Anything: the user's data, or a result's.
#' @noRd
as_backend <- function(data) UseMethod("as_backend")

#' Check the data of a new call
#' @param backend A back end.
#' @param spec A spec.
#' @return A back end, whose data are as a result keeps them.
#' @noRd
open_backend <- function(backend, spec) UseMethod("open_backend")

#' Run an analysis
#' @inheritParams open_backend
#' @param earlier A result on the same data and score model, whose fit can be reused, or `NULL`.
#' @return A result, which has not yet told its findings.
#' @noRd
run_backend <- function(backend, spec, earlier) UseMethod("run_backend")

#' Words for `print()`
#' @inheritParams open_backend
#' @return A list of strings, all optional: what follows the number of `rows`, the `label` that replaces the variance's
#'   own, and what follows the `variance`.
#' @noRd
describe_backend <- function(backend) UseMethod("describe_backend")

# Sums ----------------------------------------------------------------------------------------------------------------

#' The functions that give a result's sums, as R/balance-sums.R describes them
#' @inheritParams open_backend
#' @noRd
backend_sums <- function(backend) UseMethod("backend_sums")

#' One sample's events
#' @inheritParams open_backend
#' @inheritParams sample_events
#' @return As `sample_events()`.
#' @noRd
backend_events <- function(backend, sample, fit, times, at_risk) UseMethod("backend_events")

#' The levels of a factor that separate a model
#' @inheritParams open_backend
#' @inheritParams separated_levels
#' @return As `separated_levels()`.
#' @noRd
backend_separation <- function(backend, sample, group, weight, fit, term, arm) UseMethod("backend_separation")

# Rows ----------------------------------------------------------------------------------------------------------------

#' The data with each row's score and weight
#' @inheritParams open_backend
#' @param fit A result.
#' @param imputations,weight Integers: positions among its samples and weights.
#' @param drop A flag: whether to keep only the rows of positive weight.
#' @noRd
backend_augment <- function(backend, fit, imputations, weight, drop) UseMethod("backend_augment")

#' The data frame behind one sample, or `NULL` for a back end without `has_rows`
#' @inheritParams open_backend
#' @param imputation An integer.
#' @noRd
backend_frame <- function(backend, imputation) UseMethod("backend_frame")

#' Refuse what needs the rows, for a back end without `has_rows`
#' @inheritParams open_backend
#' @param what A string: the function.
#' @noRd
stop_no_rows <- function(backend, what) UseMethod("stop_no_rows")

# The rest are only for a back end that `has_rows`.

#' @inheritParams open_backend
#' @return A list with a result of `read_input()` for each sample.
#' @noRd
read_inputs <- function(backend, spec) UseMethod("read_inputs")

#' The data as they were observed
#' @inheritParams open_backend
#' @return A list: the `frame` before any imputation, and any rows of it that lie `outside` the study.
#' @noRd
backend_observed <- function(backend) UseMethod("backend_observed")

# Variances -----------------------------------------------------------------------------------------------------------

#' The analytic covariance of the parameters of all subgroups
#' @inheritParams open_backend
#' @param run A result of `new_run()`.
#' @noRd
backend_covariance <- function(backend, run) UseMethod("backend_covariance")

#' The degrees of freedom of a subgroup
#' @inheritParams open_backend
#' @param df A number: those of its rows or clusters.
#' @param rows An integer vector: its rows of the data, or `NULL` for all.
#' @noRd
backend_df <- function(backend, df, rows) UseMethod("backend_df")

#' The replicates to run
#' @inheritParams open_backend
#' @param input A result of `read_input()`.
#' @return A result of `new_replication()`.
#' @noRd
backend_replication <- function(backend, input, spec) UseMethod("backend_replication")

#' The covariance that those replicates give
#' @inheritParams open_backend
#' @param draws A matrix with a row for each estimate, and a column for each replicate.
#' @param estimate A numeric vector: the estimates from the whole sample.
#' @noRd
replicate_covariance <- function(backend, draws, estimate) UseMethod("replicate_covariance")

#' A subgroup's curves, with their analytic variances finished
#' @inheritParams backend_replication
#' @param curves A list of curves, whose variances are sums over the rows or units.
#' @param problem One of `core_problems()`.
#' @param method A result of `variance_method()`.
#' @param times A sorted numeric vector: the only times at which the variance is needed, or `NULL` for all.
#' @noRd
backend_curves <- function(backend, curves, problem, method, input, times) UseMethod("backend_curves")
