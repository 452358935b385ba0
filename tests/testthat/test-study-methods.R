test_that("tidy() has the published columns, on the published scales", {
  run <- seeded_run(study_case(), 30, "overlap", level = 0.5)
  figures <- tidy(run)
  expect_identical(names(figures)[1:13], names(study_published))
  draws <- tidy(run, replicates = TRUE)
  error <- draws$estimate - figures$truth
  expect_equal(unlist(figures[9:13], use.names = FALSE), c(
    100 * c(mean(error) / figures$truth, sqrt(mean(error^2)), sd(error), mean(draws$std.error)),
    mean(abs(error) < 0.6745 * draws$std.error)
  ))
  expect_equal(figures$bias_pct_mcse, 100 * sd(error) / sqrt(30) / figures$truth)
})

test_that("a run prints like the paper's tables", {
  scenarios <- study_case(n = c(300, 400), overlap = c("good", "poor"), model = c("correct", "no_x2"))
  run <- seeded_run(scenarios[-4, ], 20, study_weights()[c("IPW", "OW")])
  expect_snapshot(print(run, tables = 1))
  expect_output(print(run, scenarios = data.frame(n = 400), tables = Inf), "replicates\n\n[^\n]*n = 400")
  expect_error(print(run, scenarios = data.frame(n = 7)), class = "equipoise_error_scenarios")
  expect_error(print(run, scenarios = data.frame(size = 7)), class = "equipoise_error_argument")
})

test_that("with no effect, bias is not a percentage", {
  run <- two_cells_run(generate = function(n) transform(two_cell_data(n), y = y - z * true_effect, true_effect = 0))
  expect_true(all(is.na(tidy(run)$bias_pct)))
  expect_output(print(run), paste0("n = 200.*", sprintf("%.2f", 100 * tidy(run)$bias[[3]]), ".*Bias, RMSE"))
  expect_identical(plot(run)$labels$x, "Estimate less the estimand")
})

test_that("a null scenario changes the unit of no other's bias", {
  generate <- function(n, size) transform(two_cell_data(n), y = y + z * (size - true_effect), true_effect = size)
  run_with <- function(size) two_cells_run(data.frame(n = 200, size = size), generate = generate, formula = z ~ 1)
  alone <- summary(run_with(2), style = "paper")
  both <- summary(run_with(c(2, 0)), style = "paper")
  expect_identical(both$`Bias%`, c(alone$`Bias%`, "NA", "NA"))
  expect_equal(as.double(both$Bias[1:2]), 2 * as.double(alone$`Bias%`), tolerance = 1e-3)
  expect_output(print(run_with(c(2, 0))), paste0("Bias% +Bias .*ipw +2.00 +", alone$`Bias%`[[1]]))
})
