test_that("worker processes give the same bits as this one", {
  skip_on_cran()
  skip_if_not_installed("future")
  # The workers have no global variables of ours, so these must travel with the functions that use them.
  list2env(list(equipoise_test_power = 0.5, equipoise_test_zero = 0), globalenv())
  on.exit(rm("equipoise_test_power", "equipoise_test_zero", envir = globalenv()))
  root <- tilt_custom(local(function(e) (e * (1 - e))^equipoise_test_power, globalenv()))
  generate <- local(envir = new.env(parent = globalenv()), function(n) {
    x <- rnorm(n)
    true_score <- plogis(x)
    data.frame(x, z = rbinom(n, 1, true_score), y = x + rnorm(n), true_score, true_effect = equipoise_test_zero)
  })
  fit <- psweight(z ~ x + w, stress_data(), "y", c("ipw", "overlap"))
  simulate <- function() {
    list(
      tidy(seeded_run(study_case(), 7, list("ipw", root)), replicates = TRUE),
      tidy(two_cells_run(generate = generate), replicates = TRUE),
      tidy(seeded_stress(fit, replicates = 6)), runif(1)
    )
  }
  here <- simulate()
  before <- future::plan("multisession", workers = 2)
  on.exit(future::plan(before), add = TRUE)
  expect_identical(simulate(), here)

  only_here <- local({
    process <- Sys.getpid()
    function(n) if (Sys.getpid() == process) two_cell_data(n) else stop("on a worker")
  })
  expect_error(two_cells_run(generate = only_here), "on a worker", class = "equipoise_error_generate")
})
