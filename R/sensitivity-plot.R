# The bounds against lambda, and the contours of the omitted variable bound.

#' @param effects Rows of `describe_terms()`.
#' @return A factor: the title of each one's panel.
#' @noRd
effect_panels <- function(effects) {
  titles <- if (length(unique(effects$noun)) == 1L) effects$setting else paste0(effects$noun, ": ", effects$setting)
  in_order(make.unique(wrap_labels(titles, 30L), sep = " "))
}

#' @inheritParams effect_panels
#' @return A string: what all the effects are.
#' @noRd
effect_axis <- function(effects) {
  if (length(unique(effects$noun)) == 1L) sub("^(.)", "\\U\\1", effects$noun[[1L]], perl = TRUE) else "Effect"
}

#' @rdname ps_sensitivity
#' @export
plot.equipoise_sensitivity <- function(x, ...) {
  check_dots_unused(...)
  effects <- table_effects(x)
  effects$panel <- effect_panels(effects)
  effects$null <- as.double(effects$is_ratio)
  points <- bound_points(x, effects)
  reach <- range(points$lambda)
  yardstick <- yardstick_marks(attr(x, "benchmark"), effects, points)
  kinds <- c("Bounds", interval_name(x))
  band <- function(low, high, kind, line) {
    mapping <- ggplot2::aes(ymin = .data[[low]], ymax = .data[[high]], fill = kinds[[kind]], linetype = kinds[[kind]])
    ggplot2::geom_ribbon(mapping, colour = plot_colours(1L), linewidth = line, na.rm = TRUE)
  }
  ggplot2::ggplot(points, ggplot2::aes(.data$lambda)) +
    band("conf.low", "conf.high", 2L, 0.4) +
    band("lower", "upper", 1L, 0.6) +
    ggplot2::geom_hline(ggplot2::aes(yintercept = .data$null), effects, colour = "grey20", linewidth = 0.4) +
    tipping_layers(effects, reach) +
    yardstick_layers(yardstick) +
    ggplot2::scale_fill_manual(NULL, values = c("#9CC8E3", "#E1EEF7"), limits = kinds) +
    ggplot2::scale_linetype_manual(NULL, values = plot_linetypes(2L), limits = kinds) +
    ggplot2::scale_x_continuous(trans = "log", breaks = lambda_breaks, labels = short_numbers, guide = sparse_axis()) +
    plot_panels(points, "panel", scales = if (length(unique(effects$noun)) > 1L) "free_y" else "fixed") +
    ggplot2::labs(
      x = "Lambda: the factor on the odds of treatment", y = effect_axis(effects),
      caption = plot_caption(
        "Circles mark where the interval and the bound reach no effect.",
        if (!is.null(yardstick)) "Leaving out a covariate moves the odds of 95% of rows by no more than its bar."
      )
    ) +
    plot_theme()
}

#' @rdname ps_sensitivity
#' @export
autoplot.equipoise_sensitivity <- function(object, ...) plot.equipoise_sensitivity(object, ...)

#' @param limits A numeric vector: the ends of the axis.
#' @noRd
lambda_breaks <- function(limits) {
  if (limits[[2L]] > 6) c(1, 2, 3, 5, 10, 20, 50, 100, 300, 1000) else pretty(c(1, limits[[2L]]))
}

#' The table as it is drawn: from the estimate at lambda = 1, and with ratios as ratios
#' @param x A result of `ps_sensitivity()`.
#' @param effects Its effects, each with its `panel`.
#' @noRd
bound_points <- function(x, effects) {
  first <- data.frame(term = effects$term, lambda = 1, lower = effects$estimate, upper = effects$estimate)
  points <- rbind(as.data.frame(x), cbind(first, effects[c("conf.low", "conf.high")]))
  points <- points[!duplicated(points[c("term", "lambda")]), ]
  own <- match(points$term, effects$term)
  points[bound_columns] <- lapply(points[bound_columns], function(y) ifelse(effects$is_ratio[own], exp(y), y))
  cbind(points, panel = effects$panel[own])
}

#' @param effects The effects, each with its `panel` and `null`.
#' @param reach A numeric vector: the least and the greatest lambda that are drawn.
#' @noRd
tipping_layers <- function(effects, reach) {
  marks <- data.frame(
    panel = effects$panel, null = effects$null, lambda = c(effects$lambda_interval, effects$lambda_bound),
    side = rep(c(1.9, -0.9), each = nrow(effects)), row.names = NULL
  )
  marks <- marks[which(marks$lambda > 1 & marks$lambda <= reach[[2L]]), ]
  list(
    ggplot2::geom_point(ggplot2::aes(y = .data$null), marks, shape = 21, fill = "white", size = 2),
    ggplot2::geom_text(
      ggplot2::aes(y = .data$null, label = format_lambda(.data$lambda), vjust = .data$side), marks,
      size = 2.8
    )
  )
}

#' The strongest benchmarks, as bars from lambda = 1 below each panel's bands
#' @param yardstick A result of `measure_yardstick()`.
#' @inheritParams tipping_layers
#' @param points A result of `bound_points()`.
#' @noRd
yardstick_marks <- function(yardstick, effects, points) {
  if (is.null(yardstick)) {
    return(NULL)
  }
  do.call(rbind, lapply(split(effects, effects$panel), function(effect) {
    own <- utils::head(yardstick[yardstick$subgroup %in% effect$subgroup & !is.na(yardstick$q95), ], 5L)
    alike <- points$term %in% effects$term[effects$noun == effect$noun]
    span <- range(effect$null, unlist(points[alike, bound_columns]), finite = TRUE)
    is_cut <- own$q95 > max(points$lambda)
    data.frame(
      panel = rep(effect$panel, nrow(own)), lambda = pmin(own$q95, max(points$lambda)),
      height = span[[1L]] - diff(span) * (0.06 + 0.11 * seq_len(nrow(own))),
      label = sprintf("%s: %s%s", own$covariate, format_lambda(own$q95), ifelse(is_cut, " (beyond the axis)", ""))
    )
  }))
}

#' @param marks A result of `yardstick_marks()`.
#' @noRd
yardstick_layers <- function(marks) {
  if (!is.null(marks)) {
    list(
      ggplot2::geom_linerange(
        ggplot2::aes(xmin = 1, xmax = .data$lambda, y = .data$height), marks,
        colour = plot_colours(2L)[[2L]], linewidth = 1.2, inherit.aes = FALSE
      ),
      ggplot2::geom_text(
        ggplot2::aes(1, .data$height, label = .data$label), marks,
        hjust = 0, vjust = -0.55, size = 2.7
      )
    )
  }
}

#' @rdname ps_robustness
#' @export
plot.equipoise_robustness <- function(x, ...) {
  check_dots_unused(...)
  effects <- table_effects(x)
  effects$panel <- effect_panels(effects)
  marks <- robustness_marks(x, effects)
  reach <- min(0.99, max(0.02, 1.4 * marks$x, 1.4 * marks$y))
  lines <- do.call(rbind, lapply(split(effects, effects$panel), bias_contours, reach))
  ends <- lines[lines$is_labelled & lines$y > reach / 50 & lines$y < reach, ]
  ggplot2::ggplot(lines, ggplot2::aes(.data$x, .data$y)) +
    ggplot2::geom_line(ggplot2::aes(group = .data$bound), colour = "grey60", linewidth = 0.3) +
    ggplot2::geom_line(data = lines[lines$bound == 0, ], colour = plot_colours(1L), linewidth = 0.9) +
    ggplot2::geom_label(
      ggplot2::aes(label = short_numbers(.data$bound)), ends,
      size = 2.6, colour = "white", label.padding = ggplot2::unit(0.1, "lines")
    ) +
    ggplot2::geom_text(ggplot2::aes(label = short_numbers(.data$bound)), ends, size = 2.6, colour = "grey30") +
    ggplot2::geom_point(ggplot2::aes(shape = .data$is_benchmark), marks, size = 2, show.legend = FALSE) +
    ggplot2::geom_text(
      ggplot2::aes(label = .data$label), marks,
      hjust = 0, nudge_x = reach / 45, size = 2.8, check_overlap = TRUE
    ) +
    ggplot2::scale_x_continuous(labels = percentages, guide = sparse_axis()) +
    ggplot2::scale_y_continuous(labels = percentages) +
    ggplot2::coord_cartesian(c(0, reach), c(0, reach)) +
    plot_panels(effects, "panel") +
    ggplot2::labs(
      x = "Confounder's share of the treatment's variation", y = "Its share of the outcome's variation",
      caption = plot_caption(
        paste("Contours are the", effects$noun[[1L]], "after the worst such confounding."),
        "The thick one is no effect.",
        if (any(marks$is_benchmark)) "Triangles are measured covariates."
      )
    ) +
    plot_theme("none")
}

#' @rdname ps_robustness
#' @export
autoplot.equipoise_robustness <- function(object, ...) plot.equipoise_robustness(object, ...)

#' The robustness values, and then the benchmarks from the strongest, whose labels win where two would overlap
#' @param x A result of `ps_robustness()`.
#' @inheritParams bound_points
#' @noRd
robustness_marks <- function(x, effects) {
  panel <- effects$panel[match(x$term, effects$term)]
  value <- x$robustness_value
  marks <- unique(data.frame(panel, x = value, y = value, label = format_share(value), is_benchmark = FALSE))
  if (!is.null(x$benchmark)) {
    own <- data.frame(panel, x = x$treatment_share, y = x$outcome_share, label = x$benchmark, is_benchmark = TRUE)
    marks <- rbind(marks, own[order(x$lower - x$upper), ])
  }
  marks[!is.na(marks$x + marks$y), ]
}

#' Along a contour, cY = (bias / scale)^2 (1 - cZ) / cZ
#' @param effect One effect, with its `panel` and `scale`.
#' @param reach A number: the largest share that is drawn.
#' @return A data frame of points. Each contour is labelled near the right edge, away from the benchmarks.
#' @noRd
bias_contours <- function(effect, reach) {
  direction <- if (isTRUE(effect$estimate < 0)) -1 else 1
  largest <- effect$scale * reach * sqrt(0.5 / (1 - reach))
  bounds <- if (is.finite(largest)) unique(c(0, pretty(effect$estimate - direction * c(0, largest), 6L))) else double()
  squares <- (pmax(direction * (effect$estimate - bounds), 0) / effect$scale)^2
  grid <- index_grid(c(point = 201L, contour = length(bounds)))
  square <- squares[grid$contour]
  is_labelled <- grid$point == 201L
  x <- reach * ifelse(is_labelled, 0.95, 1.05 * (grid$point / 200)^2)
  points <- data.frame(
    panel = rep(effect$panel, length(x)), bound = bounds[grid$contour], x = x, y = square * (1 - x) / x, is_labelled
  )
  points[which(square > 0 & points$y < 2 * reach & x < 1), ]
}
