# The numbers at risk, in a table under each panel's time axis. They are counted when the plot is drawn, at whatever
# breaks the axis then has.

#' @param facet A facet, or `NULL` for a single panel.
#' @param curves A result of `plotted_curves()`.
#' @param arms A character vector: the labels of the table's lines.
#' @param at_risk `"rows"` or `"weighted"`.
#' @noRd
with_numbers_at_risk <- function(facet, curves, arms, at_risk) {
  force(curves)
  arms <- wrap_labels(arms, 16L)
  heading <- if (at_risk == "rows") "Number at risk" else "Weighted number at risk"
  # The first line is the heading's.
  heights <- c(1.5, lengths(strsplit(arms, "\n", fixed = TRUE)) + 0.25)
  extend_panels(facet, function(table, layout, ranges, theme) {
    type <- axis_type(theme)
    gap <- grid::unit(8, "pt")
    lines <- function(count) grid::unit(count * 1.1 * type$fontsize, "pt")
    y <- grid::unit(1, "npc") - lines(cumsum(heights) - heights / 2)
    names <- grid::textGrob(arms, -gap, y[-1L], hjust = 1, gp = type)
    title <- grid::textGrob(heading, -grid::grobWidth(names) - gap, y[1L], hjust = 0, gp = type)
    title$gp$font <- 2L
    # From the bottom up, so that a new row moves no panel that is still to come.
    for (row in sort(unique(layout$t), decreasing = TRUE)) {
      table <- gtable::gtable_add_rows(table, lines(sum(heights)), row + 1L)
      for (panel in which(layout$t == row)) {
        numbers <- risk_numbers(panel_curves(curves, layout[panel, ]), ranges[[panel]]$x, at_risk, y[-1L], type)
        grobs <- c(list(numbers), if (layout$COL[[panel]] == 1L) list(names, title))
        name <- paste("at-risk", panel, seq_along(grobs), sep = "-")
        table <- gtable::gtable_add_grob(table, grobs, row + 2L, layout$l[[panel]], clip = "off", name = name)
      }
    }
    lacking <- grid::grobWidth(names) + gap - sum(table$widths[seq_len(min(layout$l) - 1L)])
    gtable::gtable_add_cols(table, grid::unit.pmax(lacking, grid::unit(0, "pt")), 0L)
  })
}

#' @inheritParams with_numbers_at_risk
#' @param panel A data frame of one row, with the `weight` and the `subgroup` if panels differ in them.
#' @noRd
panel_curves <- function(curves, panel) {
  columns <- intersect(c("weight", "subgroup"), names(panel))
  is_own <- function(curve, column) as.character(curve[[column]][[1L]]) == as.character(panel[[column]])
  Filter(function(curve) all(vapply(columns, is_own, NA, curve = curve)), curves)
}

#' @inheritParams with_numbers_at_risk
#' @param axis A panel's view of its time scale.
#' @param y A unit: where each arm's line stands.
#' @param type A result of `axis_type()`.
#' @return A grob with a child for each column of numbers.
#' @noRd
risk_numbers <- function(curves, axis, at_risk, y, type) {
  times <- axis$scale$trans$inverse(as.double(axis$get_breaks()))
  shown <- which(times >= 0)
  shown <- shown[order(axis$break_positions()[shown])]
  x <- axis$break_positions()[shown]
  counts <- do.call(rbind, lapply(curves, function(curve) {
    big_number(read_curve(curve, times[shown])[[if (at_risk == "rows") "n.risk" else "weighted.risk"]])
  }))
  y <- y[vapply(curves, function(curve) as.integer(curve$arm[[1L]]), 0L)]
  columns <- lapply(seq_along(x), function(column) grid::textGrob(counts[, column], x[[column]], y, gp = type))
  grid::gTree(children = do.call(grid::gList, columns), at = x, cl = "equipoise_columns")
}

# Only on the page is it known how many columns have room. Every second or third is kept, and none leaves its panel.
#' @exportS3Method grid::makeContent
makeContent.equipoise_columns <- function(x) { # nolint: object_name_linter.
  inches <- function(width) grid::convertWidth(width, "in", valueOnly = TRUE)
  room <- inches(grid::unit(1, "npc"))
  half <- vapply(x$children, function(column) inches(grid::grobWidth(column)) / 2, 0)
  centre <- pmax(pmin(x$at * room, room - half), half)
  every <- function(step) which((seq_along(half) - 1L) %% step == 0L)
  fits <- function(kept) all(diff(centre[kept]) > half[kept][-1L] + half[kept][-length(kept)] + 0.06)
  kept <- Find(fits, lapply(seq_along(half), every))
  columns <- lapply(kept, function(column) grid::editGrob(x$children[[column]], x = grid::unit(centre[[column]], "in")))
  grid::setChildren(x, do.call(grid::gList, columns))
}
