test_that("a clean frame is read in silence, and whole", {
  data <- input_data()
  input <- expect_silent(read_spec(data, z ~ age + site, outcome = "y"))
  expect_identical(input$treatment, list(name = "z", arms = c("0", "1"), focal = 2L))
  expect_identical(input$arm, data$z + 1L)
  expect_identical(input[c("n_data", "rows", "cluster")], list(n_data = 120L, rows = NULL, cluster = NULL))
  expect_identical(read_spec(data, age > 40 ~ bmi)$arm, (data$age > 40) + 1L)
})

test_that("an arm with fewer than two rows to analyse is refused", {
  data <- input_data()
  expect_refused(read_spec(transform(data, z = replace(z, 1L, 2L))), "arm", "only one row")
  expect_refused(read_spec(transform(data, age = replace(age, site == "west", NA)), site ~ age), "arm", "no row")
  expect_identical(tabulate(read_spec(data.frame(z = rep(0:1, c(998L, 2L))), z ~ 1)$arm), c(998L, 2L))
  expect_refused(read_spec(data, y ~ age), "dose")
  expect_refused(read_spec(data, factor(y) ~ age), "limit")
})

test_that("braces in names and levels are never evaluated", {
  name <- "{stop('no')} 5% \"<b>\""
  data <- stats::setNames(data.frame(c("{a}", "{.b c}"), c(NA, 1:5)), c("z", name))
  formula <- eval(call("~", quote(z), as.symbol(name)))
  withr::local_options(cli.condition_width = Inf)
  expect_message(read_spec(data, formula, treated = "{a}"), name, fixed = TRUE)
  expect_error(suppressMessages(read_spec(data, z ~ .)), "\"{.b c}\" or \"{a}\"", fixed = TRUE)
})

test_that("the outcome is refused as a covariate under another name too", {
  data <- core_data(50)
  expect_error(psweight(z ~ x + data$y, data, "y"), "copy", class = "equipoise_error_two_roles")
  expect_error(psweight(z ~ x, transform(data, again = y), y ~ again), "again", class = "equipoise_error_two_roles")
})
