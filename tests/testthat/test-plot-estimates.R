test_that("the forest plot draws tidy(), from the top down", {
  fit <- psweight(z ~ x, cohort_rows(), outcome = "y", weight = c("ipw", "overlap"), level = 0.9)
  plot <- plot(fit, "estimates")
  lines <- geom_data(plot, "GeomLinerange")
  expect_equal(lines[c("x", "xmin", "xmax")], tidy(fit)[c("estimate", "conf.low", "conf.high")], ignore_attr = TRUE)
  expect_identical(levels(plot$data$label), c("overlap: ATO", "ipw: ATE"))
  expect_identical(plot$labels$x, "Difference in means, with 90% interval")
  expect_identical(plot(fit, "estimates", weight = 2)$data$weight, "overlap")
})

test_that("ratios are drawn as ratios, against 1", {
  fit <- psweight(z ~ x, cohort_rows(), outcome = "event", effect = "ratio")
  expect_equal(geom_data(plot(fit, "estimates"), "GeomPoint")$x, tidy(fit)$estimate / log(10))
  both <- plot(update(fit, effect = c("difference", "ratio")), "estimates")
  expect_equal(geom_data(both, "GeomVline")$xintercept, c(0, 0))
  expect_equal(geom_data(both, "GeomPoint")$x[[2]], tidy(fit)$estimate)
  axes <- lapply(ggplot2::ggplot_build(both)$layout$panel_params, `[[`, "x")
  expect_equal(type.convert(axes[[1]]$get_labels(), as.is = TRUE), axes[[1]]$get_breaks())
  expect_equal(type.convert(axes[[2]]$get_labels(), as.is = TRUE), exp(axes[[2]]$get_breaks()))
})

test_that("an open interval is drawn to an arrowhead, without a warning", {
  withr::local_pdf(NULL)
  for (events in list(c(0, 16), c(3, 0))) {
    fit <- sparse_fit(events, effect = "ratio")
    plot <- plot(fit, "estimates")
    expect_silent(print(plot))
    expect_match(plot$labels$caption, "MOVER-R")
    limits <- c(confint(fit, exponentiate = TRUE))
    closed <- is.finite(log(limits))
    expect_equal(c(plot$data$conf.low, plot$data$conf.high)[closed], limits[closed])
    expect_identical(is.na(c(plot$data$open_low, plot$data$open_high)), closed)
  }
})
