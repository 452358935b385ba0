test_that("scenarios are laid out by the columns that the user chooses", {
  run <- two_cells_run(expand.grid(n = c(100, 200), shift = c(-2, 0)), 5, "overlap")
  panels <- function(plot) nlevels(ggplot2::layer_data(plot)$PANEL)
  expect_identical(panels(plot(run, "coverage")), 8L)
  expect_identical(panels(plot(run, "bias", facets = ~shift)), 2L)
  wrapped <- ggplot2::ggplot_build(plot(run, "rmse", ncol = 3))$layout$layout
  expect_identical(c(max(wrapped$COL), max(wrapped$ROW)), c(3L, 3L))
  power <- ggplot2::layer_data(plot(run, "power"))
  expect_equal(sort(power$x + power$y), with(tidy(run), sort(n + rejected)))
  lines <- ggplot2::layer_data(plot(run, "bias", along = "shift", facets = "model"))
  expect_equal(sort(lines$x + lines$y), with(tidy(run), sort(shift + bias)))
  expect_length(unique(lines$group), 2L)
  for (bad in list(list(along = "size"), list(along = c("n", "shift")), list(facets = 1), list(ncol = 0))) {
    expect_error(do.call(plot, c(list(run), bad)), class = "equipoise_error_argument")
  }
  expect_error(plot(run, "scores", along = "n"), class = "equipoise_error_combination")
})

test_that("the published scenarios are named in words, and none is hidden without a note", {
  run <- seeded_run(study_design(n = 200, effect = "homogeneous"), 2, "overlap")
  expect_match(levels(plot(run, "rmse")$data$.row), "Without X1 squared", all = FALSE)
  expect_length(unique(ggplot2::layer_data(plot(run, "coverage"))$shape), 2L)
  expect_match(plot(run)$labels$caption, "12 of 42 scenarios")
  scores <- plot(run, "scores", scenarios = data.frame(overlap = "poor", prevalence = "low"))
  expect_identical(levels(scores$data$.panel), c("Variable omission", "Variable transformation"))
})
