# The forest plot of ps_subgroups(): the lines of its printed table, with each estimate drawn beside its figures.

#' @rdname ps_subgroups
#' @export
plot.equipoise_subgroups <- function(x, ..., columns = c("n", "estimate", "smd", "p.interaction")) {
  check_dots_unused(...)
  choices <- c("n", "estimate", "smd", "p.interaction")
  columns <- 1L + match(vapply(columns, check_choice, "", "columns", choices), choices)
  if (nrow(x) == 0L) stop_equipoise("argument", "This table has no rows to plot.")
  table <- page_table(x)
  lines <- forest_lines(add_heading_rows(table))
  data <- tidy(x, exponentiate = TRUE)
  data$quantity <- in_order(table$sections)
  data$y <- lines$y[lines$kind %in% c("member", "plain")]
  drawn <- log_ratios(close_intervals(data, is_ratio(data$effect)))
  notes <- if (any(columns %in% c(2L, 4L))) table$notes else table$notes[-1L] # the first explains n and SMD
  titles <- function(titles) wrap_labels(titles, 32L)
  panels <- ggplot2::facet_wrap("quantity", ncol = 1L, scales = "free", labeller = ggplot2::as_labeller(titles))
  panels <- with_log_panels(panels, function(layout) layout$quantity %in% data$quantity[is_ratio(data$effect)])
  ggplot2::ggplot(data, ggplot2::aes(.data$estimate, .data$y)) +
    ggplot2::geom_blank(ggplot2::aes(0, .data$bottom), lines[c("quantity", "bottom")]) +
    ggplot2::geom_blank(ggplot2::aes(0, 0)) +
    ggplot2::geom_vline(xintercept = 0, colour = "grey30", linetype = "dashed") +
    ggplot2::geom_linerange(ggplot2::aes(xmin = .data$conf.low, xmax = .data$conf.high), drawn, na.rm = TRUE) +
    ggplot2::geom_point(data = drawn, shape = ifelse(is.na(data$variable), 18, 15), size = 2, na.rm = TRUE) +
    open_ends(drawn, "identity") +
    ggplot2::scale_x_continuous(labels = short_numbers, guide = sparse_axis()) +
    ggplot2::scale_y_continuous(breaks = NULL, expand = c(0, 0)) +
    extend_panels(panels, forest_columns(lines, columns)) +
    ggplot2::labs(x = NULL, y = NULL, caption = plot_caption(notes)) +
    plot_theme("none") +
    ggplot2::theme(panel.border = ggplot2::element_blank(), axis.line.x = ggplot2::element_line(colour = "grey60"))
}

#' @param table A result of `add_heading_rows()`. Each section's row becomes that of the columns' headings.
#' @return A data frame with each line's `quantity`, `kind`, matrix of `text`, and its middle `y` and `bottom`.
#' @noRd
forest_lines <- function(table) {
  is_top <- table$kind == "section"
  text <- table$cells
  lines <- data.frame(quantity = in_order(text[is_top, 1L][cumsum(is_top)]), kind = table$kind)
  text[, 1L] <- wrap_labels(text[, 1L], 24L)
  text[is_top, ] <- rep(wrap_labels(table$headings, 11L), each = sum(is_top))
  lines$text <- text
  heights <- 0.5 + apply(matrix(lengths(strsplit(text, "\n", fixed = TRUE)), nrow(text)), 1L, max, 1L)
  lines$bottom <- -stats::ave(heights, lines$quantity, FUN = cumsum)
  lines$y <- lines$bottom + heights / 2
  lines
}

#' @param lines A result of `forest_lines()`.
#' @param columns An integer vector: the columns of text to put on the right.
#' @return A function for `extend_panels()`.
#' @noRd
forest_columns <- function(lines, columns) {
  function(table, layout, ranges, theme) {
    for (column in c(1L, columns)) {
      is_left <- column == 1L
      grobs <- lapply(seq_len(nrow(layout)), function(panel) {
        own <- lines[lines$quantity == layout$quantity[[panel]], ]
        x <- if (is_left) grid::unit(6 * (own$kind == "member"), "pt") else grid::unit(1, "npc")
        type <- axis_type(theme, fontface = ifelse(own$kind %in% c("section", "group"), 2L, 1L))
        grid::textGrob(own$text[, column], x, ranges[[panel]]$y$rescale(own$y), hjust = 1 - is_left, gp = type)
      })
      width <- do.call(max, lapply(grobs, text_room)) + grid::unit(8, "pt")
      table <- gtable::gtable_add_cols(table, width, if (is_left) 0L else -1L)
      names <- paste("figures", column, seq_along(grobs), sep = "-")
      place <- if (is_left) 1L else ncol(table)
      table <- gtable::gtable_add_grob(table, grobs, layout$t, place, name = names, clip = "off")
    }
    table
  }
}

#' The width of the widest line, which `grobWidth()` does not give if the lines differ in their type
#' @param text A text grob.
#' @noRd
text_room <- function(text) {
  do.call(max, lapply(seq_along(text$label), function(line) {
    grid::grobWidth(grid::textGrob(text$label[[line]], gp = text$gp[line]))
  }))
}
