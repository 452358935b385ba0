# The pointwise bands of survival curves.

#' @param columns A list with the `estimate`, `std.error` and `df`.
#' @param level A number.
#' @param scale A string.
#' @return A list of `conf.low` and `conf.high`, which may lie outside 0 to 1.
#' @noRd
curve_bands <- function(columns, level, scale) {
  estimate <- replace(columns$estimate, which(columns$estimate == 0), NA_real_)
  margin <- critical_values(level, columns$df) * columns$std.error
  lapply(c(conf.low = -1, conf.high = 1), function(side) {
    limit <- switch(scale,
      "log-log" = estimate^exp(side * margin / (estimate * log(estimate))),
      log = estimate * exp(side * margin / estimate),
      plain = estimate + side * margin
    )
    replace(limit, is.na(margin), NA_real_)
  })
}

#' @inheritParams curve_bands
#' @param df A numeric vector, which has few distinct values.
#' @noRd
critical_values <- function(level, df) {
  distinct <- unique(df)
  stats::qt((1 + level) / 2, distinct)[match(df, distinct)]
}

#' What the points of some curves rest on
#' @param fit A result.
#' @param columns A list: the columns of all the `tables`.
#' @param tables A list with a result of `pool_curves()` for each of the `cells`.
#' @param cells A result of `list_curves()`.
#' @return The parts of a support that concern arms' own values.
#' @noRd
curve_support <- function(fit, columns, tables, cells) {
  support <- c(columns[c("events", "non_events", "size")], list(
    kind = rep("proportion", length(columns$time)), is_bootstrap = is_resampled(fit)
  ))
  if (has_design_effect(fit)) support$borrowed <- borrowed_effects(tables, paste(cells$weight, cells$group))
  support
}

#' @inheritParams curve_support
#' @param cell A character vector, which is the same for curves that are compared.
#' @return A numeric vector: at each point of each curve, the largest design effect among the arms at that time.
#' @noRd
borrowed_effects <- function(tables, cell) {
  effects <- lapply(tables, function(table) {
    design_effects(table$size, table$estimate * (1 - table$estimate), table$std.error^2)
  })
  unlist(lapply(seq_along(tables), function(own) {
    Reduce(pmax, lapply(which(cell == cell[[own]]), function(other) {
      effects[[other]][points_through(tables[[other]], tables[[own]]$time)]
    }))
  }))
}

#' Wilson's limits in place of those that rest on few events, or leave 0 to 1
#' @param bands A result of `curve_bands()`.
#' @param support A result of `curve_support()`.
#' @inheritParams curve_bands
#' @inheritParams survival_table
#' @return The bands, with the name of each `interval`.
#' @noRd
sparse_bands <- function(bands, columns, support, level, onwards) {
  bands$interval <- ifelse(is.na(bands$conf.low), NA_character_, "Wald")
  # Everyone is alive at the start, by definition.
  is_start <- columns$time == 0 & support$events == 0 & !onwards
  is_unfit <- sparse_arms(support) | bands$conf.low < 0 | bands$conf.high > 1
  own <- which(is_unfit & !is_start & !is.na(columns$std.error))
  figures <- take_each(support[names(support) != "is_bootstrap"], own)
  arms <- score_arms(columns$estimate[own], columns$std.error[own]^2, figures)
  limits <- arm_limits(arms, critical_values(level, columns$df[own]))
  put_rows(bands, own, list(conf.low = limits[, 1L], conf.high = limits[, 2L], interval = "Wilson"))
}
