test_that("a replicate's figures are psweight()'s on the same data", {
  scenarios <- study_case(design = c("omission", "transformation"), model = c("no_x2", "correct", "major"))
  weights <- c(study_weights(), list("treated", tilt_truncate(0.95), tilt_custom(function(e) sqrt(e * (1 - e)))))
  for (variance in c("zhou2020", "sandwich", "fixed")) {
    replicates <- tidy(seeded_run(scenarios, 3, weights, variance = variance), replicates = TRUE)
    for (row in seq_len(nrow(scenarios))) {
      set.seed(1)
      data <- study_data(scenarios[row, ], replicate = 3)
      fit <- tidy(psweight(attr(data, "formula"), data, "y", weights, variance = variance))
      ours <- subset(replicates, replicate == 3 & design == scenarios$design[row] & model == scenarios$model[row])
      expect_identical(ours$method, fit$weight)
      expect_equal(c(ours$estimate, ours$std.error), c(fit$estimate, fit$std.error), tolerance = 1e-10)
    }
  }
})

test_that("the seed fixes a run, whatever the threads", {
  run_on <- function(threads, seed = 1) {
    rlang::local_options(equipoise.threads = threads)
    seeded_run(study_case(), 40, seed = seed)
  }
  expect_identical(run_on(1), run_on(2))
  expect_false(any(tidy(run_on(2))$bias == tidy(run_on(2, seed = 2))$bias))
})

test_that("failed replicates are counted, reported and left out", {
  scenario <- study_case(n = 60, overlap = "poor")
  weights <- list("overlap", tight = tilt_trim(0.35, refit = FALSE))
  expect_warning(
    run <- seeded_run(scenario, 15, weights), "trimming left an arm", class = "equipoise_warning_replicates_failed"
  )
  fails <- vapply(1:15, function(replicate) {
    set.seed(1)
    data <- study_data(scenario, replicate = replicate)
    e <- fitted(suppressWarnings(glm(attr(data, "formula"), binomial, data)))
    min(tabulate(data$z[e >= 0.35 & e <= 0.65] + 1, 2)) < 2
  }, TRUE)
  tight <- subset(tidy(run, replicates = TRUE), method == "tight")
  expect_identical(is.na(tight$estimate), fails)
  expect_identical(!is.na(tight$failure), fails)
  expect_identical(c(tidy(run)$failed[[2]], tidy(run)$replicates[[2]]), c(sum(fails), sum(!fails)))
  expect_output(print(run), "Failed.*estimates failed")
})

test_that("a run survives saveRDS(), and one of another format is refused", {
  run <- seeded_run(study_case(), 5, keep = FALSE)
  path <- tempfile()
  on.exit(unlink(path))
  saveRDS(run, path)
  expect_identical(readRDS(path), run)
  expect_error(tidy(run, replicates = TRUE), "keep", class = "equipoise_error_argument")
  run$format_version <- 99L
  for (read in list(tidy, print, plot, study_compare)) expect_error(read(run), class = "equipoise_error_format")
})

test_that("bad arguments are refused", {
  for (bad in list(list(replicates = 1), list(variance = "bootstrap"), list(level = 95), list(reps = 10))) {
    expect_error(do.call(study_run, c(list(study_case()), bad)), class = "equipoise_error_argument")
  }
})
