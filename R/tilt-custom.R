# The user's own tilting function, as the core calls it.

#' @param tilt A result of `tilt_custom()`.
#' @param arms A character vector.
#' @return A function from a matrix of scores to a matrix of h and its derivatives in log(e_k / e_1), for k from 2.
#' @noRd
tilt_callback <- function(tilt, arms) {
  call_user <- function(name, scores, size) {
    colnames(scores) <- arms
    value <- withCallingHandlers(tilt[[name]](if (length(arms) == 2L) scores[, 2L] else scores), error = function(e) {
      stop_equipoise("custom_tilt", "The function {.arg {name}} of {.fn tilt_custom} failed.", parent = e)
    })
    check_tilt_values(value, name, size)
  }
  h <- function(scores) call_user("h", scores, nrow(scores))
  function(scores) {
    values <- h(scores)
    if (is.null(tilt$derivative)) {
      return(cbind(values, numerical_slopes(h, scores, values)))
    }
    gradient <- call_user("derivative", scores, if (length(arms) == 2L) nrow(scores) else length(scores))
    if (length(arms) == 2L) {
      return(cbind(values, gradient * scores[, 1L] * scores[, 2L]))
    }
    cbind(values, (scores * (gradient - rowSums(scores * gradient)))[, -1L])
  }
}

#' @param value Anything: what the user's function returned.
#' @param name A string: `"h"` or `"derivative"`.
#' @param size An integer: the length that it must have.
#' @noRd
check_tilt_values <- function(value, name, size) {
  is_numbers <- (is.numeric(value) || is.logical(value)) && length(value) == size
  if (!is_numbers || !all(is.finite(value)) || (name == "h" && any(value < 0))) {
    stop_equipoise("custom_tilt", c(
      "{.arg {name}} of {.fn tilt_custom} must return {size} finite number{?s}{if (name == 'h') ', none negative'}.",
      x = if (is_numbers) "Some of its values are not." else "It returned {length(value)} of type {typeof(value)}.",
      i = "With two arms it is given a vector of scores, and with more, a matrix with a column for each arm."
    ))
  }
  as.double(value)
}

#' @param h A function of a matrix of scores.
#' @param scores A matrix with a column for each arm.
#' @param values A numeric vector: `h(scores)`.
#' @noRd
numerical_slopes <- function(h, scores, values) {
  step <- 1e-5
  one_sided <- function(arm, step) {
    scores[, arm] <- scores[, arm] * exp(step)
    (h(scores / rowSums(scores)) - values) / step
  }
  vapply(seq_len(ncol(scores))[-1L], function(arm) {
    above <- one_sided(arm, step)
    below <- one_sided(arm, -step)
    # A row beside a jump of h would get an enormous slope from one side. Take the gentler side where they disagree.
    gentler <- ifelse(above * below <= 0, 0, sign(above) * pmin(abs(above), abs(below)))
    ifelse(abs(above - below) <= 0.1 * abs(gentler), (above + below) / 2, gentler)
  }, values)
}
