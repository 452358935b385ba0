# Laying a simulation's scenarios out as the panels of a plot.

#' @param value Anything: the user's argument.
#' @param argument A string: its name.
#' @param columns A character vector: the scenarios' columns.
#' @return A character vector, or `NULL`.
#' @noRd
check_scenario_columns <- function(value, argument, columns) {
  if (inherits(value, "formula")) value <- setdiff(all.vars(value), ".")
  if (!is.null(value) && !is.character(value)) stop_argument(value, argument, "names of the scenarios' columns")
  for (name in value) check_choice(name, argument, columns)
  unique(value)
}

#' @param columns A character vector: the scenarios' columns.
#' @param words A function of a column's name and its values, which returns their labels.
#' @param along,facets,ncol Anything: the user's arguments.
#' @return A "view": a list of these, checked.
#' @noRd
new_view <- function(columns, words, along, facets, ncol) {
  along <- check_scenario_columns(along, "along", columns)
  if (length(along) > 1L) stop_argument(along, "along", "the name of one column")
  list(
    columns = columns, words = words, along = along, facets = check_scenario_columns(facets, "facets", columns),
    ncol = if (!is.null(ncol)) check_count(ncol, "ncol")
  )
}

#' @param name A string: a column of the scenarios.
#' @param values A vector.
#' @noRd
plain_words <- function(name, values) {
  if (name == "model") {
    return(paste("Score:", values))
  }
  paste(name, "=", if (is.numeric(values)) prettyNum(signif(values, 4L), big.mark = ",") else values)
}

#' @inheritParams plain_words
#' @noRd
paper_words <- function(name, values) {
  switch(name,
    model = unname(paper_model_words[values]), n = plain_words(name, values), design = paste("Variable", values),
    paste0(toupper(substring(values, 1L, 1L)), substring(values, 2L), " ", name)
  )
}

#' @param data A data frame with the scenarios' columns.
#' @param columns A character vector: some of them.
#' @param view A view.
#' @param separator A string.
#' @return A factor that names each row by those columns, with the first varying slowest.
#' @noRd
scenario_labels <- function(data, columns, view, separator = ", ") {
  parts <- lapply(columns, function(name) wrap_labels(view$words(name, data[[name]]), 24L))
  labels <- if (length(parts)) do.call(paste, c(parts, sep = separator)) else rep("", nrow(data))
  order <- do.call(order, c(lapply(parts, in_order), list(seq_along(labels))))
  factor(labels, unique(labels[order]))
}

#' @inheritParams scenario_labels
#' @param facets A character vector: the columns that make panels if the user chose none.
#' @return A list: the `data`, with their `.panel` and the `.rest` of what tells scenarios apart; whether there
#'   `has_rest`; and the `layers` to add, which are the panels and a subtitle of what all the scenarios share.
#' @noRd
lay_out_panels <- function(data, view, facets = view$columns) {
  varying <- setdiff(varying_columns(data, view$columns), view$along)
  facets <- view$facets %||% intersect(c(intersect("model", facets), facets), varying)
  rest <- setdiff(varying, facets)
  data$.rest <- scenario_labels(data, rest, view)
  data$.panel <- scenario_labels(data, facets, view, "\n")
  last <- utils::tail(facets, 1L)
  across <- nlevels(scenario_labels(data, last, view))
  panels <- if (length(facets) > 1L && across <= 4L && is.null(view$ncol) && nlevels(data$.panel) <= 8L * across) {
    data$.row <- scenario_labels(data, setdiff(facets, last), view, "\n")
    data$.column <- scenario_labels(data, last, view)
    ggplot2::facet_grid(.row ~ .column, scales = view$scales %||% "fixed")
  } else if (length(facets)) {
    ncol <- view$ncol %||% if (nlevels(data$.panel) <= 16L) min(4L, ggplot2::wrap_dims(nlevels(data$.panel))[[2L]])
    ggplot2::facet_wrap(".panel", ncol = ncol, scales = view$scales %||% "fixed")
  }
  shared <- scenario_labels(data[1L, ], setdiff(view$columns, c(varying, facets, view$along)), view)
  subtitle <- wrap_labels(gsub("\n", " ", levels(shared), fixed = TRUE), 70L)
  list(data = data, has_rest = length(rest) > 0L, layers = list(panels, ggplot2::labs(subtitle = subtitle)))
}

#' A figure against one of the scenarios' columns, with a line for each method
#' @param data A data frame of figures, with the scenarios' columns and the `method`.
#' @param figure A string: one of its columns.
#' @inheritParams scenario_labels
#' @noRd
plot_along <- function(data, figure, view) {
  layout <- lay_out_panels(data, view)
  data <- layout$data
  values <- data[[view$along]]
  data$.along <- if (is.numeric(values)) values else in_order(wrap_labels(view$words(view$along, values), 12L))
  data$method <- in_order(data$method)
  data$.margin <- 2 * data[[paste0(figure, "_mcse")]]
  mapping <- ggplot2::aes(
    .data$.along, .data[[figure]], colour = .data$method, group = interaction(.data$method, .data$.rest)
  )
  bars <- ggplot2::aes(ymin = .data[[figure]] - .data$.margin, ymax = .data[[figure]] + .data$.margin)
  ggplot2::ggplot(data, mapping) +
    ggplot2::geom_point(ggplot2::aes(shape = .data$method), size = 1.8, na.rm = TRUE) +
    ggplot2::geom_linerange(bars, linewidth = 0.3, na.rm = TRUE, show.legend = FALSE) +
    (if (length(unique(values)) > 1L) {
      ggplot2::geom_line(if (layout$has_rest) ggplot2::aes(linetype = .data$.rest), linewidth = 0.4, na.rm = TRUE)
    }) +
    plot_scales(levels(data$method))[1:3] +
    ggplot2::scale_linetype_manual(NULL, values = plot_linetypes(nlevels(data$.rest))) +
    (if (is.numeric(values)) {
      ggplot2::scale_x_continuous(labels = short_numbers, guide = ggplot2::guide_axis(check.overlap = TRUE))
    }) +
    layout$layers +
    plot_theme() +
    ggplot2::theme(legend.box = "vertical", panel.spacing.x = ggplot2::unit(1.2, "lines")) +
    ggplot2::labs(x = if (is.numeric(values)) view$along, caption = "Bars are two Monte Carlo errors each way.")
}

#' @param level A number.
#' @return A list with the `title` of each figure, and the value that it should `aim` at.
#' @noRd
figure_axes <- function(level) {
  percent <- function(share) paste0(number_text(signif(100 * share, 10L)), "%")
  list(
    bias = list(title = "Bias", aim = 0), rmse = list(title = "Root mean squared error"),
    coverage = list(title = paste("Coverage of", percent(level), "intervals"), aim = level),
    rejected = list(title = paste("Power of a", percent(1 - level), "test"), aim = 1 - level)
  )
}

#' @inheritParams plot_along
#' @inheritParams figure_axes
#' @noRd
plot_figure_along <- function(data, figure, view, level) {
  axis <- figure_axes(level)[[figure]]
  plot_along(data, figure, view) +
    (if (!is.null(axis$aim)) ggplot2::geom_hline(yintercept = axis$aim, linetype = "42", colour = "grey40")) +
    (if (figure == "rejected") {
      list(ggplot2::coord_cartesian(ylim = 0:1), ggplot2::scale_y_continuous(breaks = 0:5 / 5, labels = number_text))
    }) +
    ggplot2::labs(y = wrap_labels(axis$title, 32L))
}

#' @param table A data frame of figures.
#' @noRd
check_has_power <- function(table) {
  if (all(is.na(table$rejected[table$replicates > 0L]))) {
    stop_equipoise("format", c("This simulation has not recorded how often it rejects.", i = "Run it again."))
  }
  table
}
