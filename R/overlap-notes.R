#' Say so when a few rows carry an estimate
#'
#' That is when one row has a tenth of its arm's weight and five times its due, or when the arm that limits the
#' precision has shrunk to a fifth of its rows and one of them has 2% of the weight. A large arm that is weighted down
#' to match a small one is no cause for concern.
#' @param fit A result.
#' @return A character vector of sentences: the worst case of each such weight, and then what to try.
#' @noRd
overlap_notes <- function(fit) {
  weighting <- fit$weighting
  share <- weighting$largest / weighting$total
  size <- weighting$effective_size
  is_limiting <- size == stats::ave(size, weighting$weight, weighting$group, FUN = min)
  is_dominated <- share >= 0.1 & share * weighting$kept >= 5
  found <- which(is_dominated | (is_limiting & size < weighting$kept / 5 & share >= 0.02))
  if (length(found) == 0L) {
    return(character())
  }
  found <- found[order(weighting$weight[found], -share[found])]
  found <- found[!duplicated(weighting$weight[found])]
  worst <- weighting[found, ]
  c(
    paste0(
      "A few rows carry the weight \"", names(fit$spec$weight)[worst$weight], "\"",
      vapply(worst$group, in_subgroup, "", fit = fit), ". Where ", fit$treatment$name, " = ",
      fit$treatment$arms[worst$arm], ", one row has ", format_percent(share[found], 0L), " of the weight, and ",
      big_number(worst$kept), " rows count for only ", big_number(worst$effective_size), "."
    ),
    paste("Such an estimate is unstable, and its interval may be too narrow.", overlap_advice(fit, worst$weight))
  )
}

#' @param fit A result.
#' @param weights An integer vector: the weights that a few rows carry.
#' @noRd
overlap_advice <- function(fit, weights) {
  paste0(
    "Look at plot(fit, type = \"scores\")",
    if (fit$source == "survey" || !is.null(fit$spec$sampling_weights)) " and at the largest sampling weights",
    if (any(weight_estimands(fit)[weights] %in% c("ATO", "ATM", "ATEN"))) {
      ". If the arms hardly overlap, no weight will help: narrow the study to those who could be in any arm."
    } else {
      ", and try weight = \"overlap\" or tilt_trim(), which ask about those who could be in any arm."
    }
  )
}

#' @param fit A result.
#' @return A character vector: each weight's estimand.
#' @noRd
weight_estimands <- function(fit) {
  vapply(fit$spec$weight, function(tilt) tilt_definitions[[tilt$name]]$estimand, "", USE.NAMES = FALSE)
}
