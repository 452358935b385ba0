local_small_samples()

# The columns of numbers that a page of some width really shows.
risk_columns <- function(plot, width = 7) {
  withr::local_pdf(NULL, width = width)
  print(plot)
  grid::grid.force()
  tables <- grid::grid.get("^at-risk-[0-9]+-1", grep = TRUE, global = TRUE)
  if (grid::is.grob(tables)) tables <- list(tables)
  labels <- function(grob) {
    if (is.null(grob$label)) do.call(c, unname(lapply(grob$children, labels))) else list(grob$label)
  }
  labels(list(children = tables))
}

test_that("the numbers at risk are those counted by hand, under any theme, scale or limits", {
  skip_on_cran()
  fit <- survival_by_hand()
  plot <- plot(fit, "survival", times = c(0, 2, 4.5))
  by_hand <- list(c("3", "3"), c("2", "2"), c("1", "0"))
  changes <- list(
    NULL, ggplot2::theme_void(), ggplot2::coord_cartesian(ylim = c(0.5, 1)), ggplot2::scale_y_continuous(limits = 0:1)
  )
  for (change in changes) expect_identical(risk_columns(suppressMessages(plot + change)), by_hand)
  expect_identical(risk_columns(plot + ggplot2::coord_cartesian(xlim = c(0, 3))), by_hand[1:2])
  expect_identical(risk_columns(suppressMessages(plot + ggplot2::scale_x_sqrt(breaks = c(2, 4.5)))), by_hand[2:3])
  expect_false("Number at risk" %in% drawn_text(plot + ggplot2::coord_flip()))
  weighted <- plot(fit, "survival", times = c(0, 2), at_risk = "weighted")
  expect_identical(risk_columns(weighted), list(c("8", "8"), c("6", "6")))
})

test_that("a narrow page keeps evenly spaced columns", {
  plot <- plot(survival_by_hand(), "survival", times = 0:40 / 10)
  all <- risk_columns(plot, 20)
  expect_length(all, 41)
  few <- risk_columns(plot, 3.5)
  expect_true(any(vapply(2:4, function(step) identical(few, all[seq(1, 41, step)]), NA)))
})

test_that("each panel counts its own rows", {
  fit <- survival_fit(formula = arm ~ x1, weight = c("ipw", "overlap"), by = "group")
  counts <- lapply(split(fit$data$arm, fit$data$group), function(arm) as.character(table(arm)))
  expect_setequal(risk_columns(plot(fit, "survival", times = 0)), unname(counts))
})
