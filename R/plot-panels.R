# Facets that do more than ggplot2's own. What a facet draws outlasts any theme, scale or limits that a user adds.

#' @param facet A facet, or `NULL` for a single panel.
#' @param extend A function of the gtable of all panels; of a data frame that says where each is, by its cell `t` and
#'   `l`, its `ROW`, its `COL` and its facets' values; of the panels' `ranges`; and of the `theme`. It returns a gtable.
#' @noRd
extend_panels <- function(facet, extend) {
  facet <- facet %||% ggplot2::facet_null()
  draw <- function(self, panels, layout, x_scales, y_scales, ranges, coord, data, theme, params) {
    parent <- ggplot2::ggproto_parent(facet, self)
    table <- parent$draw_panels(panels, layout, x_scales, y_scales, ranges, coord, data, theme, params)
    if (inherits(coord, "CoordFlip")) {
      return(table)
    }
    cells <- table$layout[startsWith(table$layout$name, "panel"), ]
    layout$t <- sort(unique(cells$t))[layout$ROW]
    layout$l <- sort(unique(cells$l))[layout$COL]
    extend(table, layout, ranges, theme)
  }
  ggplot2::ggproto(NULL, facet, draw_panels = draw)
}

#' Text beside the panels looks like that of the axes
#' @param theme A complete theme.
#' @param ... Further arguments for `gpar()`.
#' @noRd
axis_type <- function(theme, ...) {
  text <- ggplot2::calc_element("text", theme)
  grid::gpar(fontsize = 0.75 * text$size, fontfamily = text$family, col = text$colour, lineheight = 0.9, ...)
}

#' Give the panels of ratios a log axis, while others keep theirs. Such panels' data must be natural logs.
#' @param facet A facet with free `x` scales.
#' @param is_log A function of the facet's layout, which has a row for each panel. It returns a logical vector.
#' @noRd
with_log_panels <- function(facet, is_log) {
  ggplot2::ggproto(NULL, facet, init_scales = function(self, layout, x_scale = NULL, y_scale = NULL, params) {
    scales <- ggplot2::ggproto_parent(facet, self)$init_scales(layout, x_scale, y_scale, params)
    for (scale in scales$x[unique(layout$SCALE_X[is_log(layout)])]) {
      scale$breaks <- log_breaks
      scale$labels <- function(x) short_numbers(exp(x))
    }
    scales
  })
}

#' @param limits Two numbers: natural logs.
#' @return The logs of a few round ratios, with 1 among them.
#' @noRd
log_breaks <- function(limits) {
  ladders <- list(c(1, 2, 5), c(1, 3), 1)
  decades <- 10^seq(floor(limits[[1L]] / log(10)), ceiling(limits[[2L]] / log(10)))
  inside <- function(x) x[x >= limits[[1L]] & x <= limits[[2L]]]
  choices <- lapply(ladders, function(steps) inside(log(outer(steps, decades))))
  if (length(choices[[1L]]) < 3L) {
    return(log(Filter(function(x) x > 0, union(pretty(exp(limits), 4L), 1))))
  }
  choices[[match(TRUE, lengths(choices) <= 5L, nomatch = 3L)]]
}
