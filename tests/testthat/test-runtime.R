test_that("one, two and more threads give the same bits", {
  data <- core_data(30000)
  with_threads <- function(threads) {
    rlang::local_options(equipoise.threads = threads)
    psweight(core_formula, data, y ~ x + dose, core_weights())[c("inference", "weighting")]
  }
  expect_identical(with_threads(2), with_threads(1))
  skip_on_cran()
  expect_identical(with_threads(5), with_threads(1))
})

test_that("the vector and portable paths agree", {
  skip_if(length(cpp_kernels()) == 1)
  for (n in c(301, 20003)) {
    data <- core_data(n, seed = n)
    with_kernel <- function(kernel) {
      rlang::local_options(equipoise.kernel = kernel)
      psweight(core_formula, data, event ~ x + dose, core_weights())
    }
    portable <- with_kernel("portable")
    for (kernel in setdiff(cpp_kernels(), "portable")) {
      vector <- with_kernel(kernel)
      expect_same_inference(vector, portable, 1e-11)
      expect_equal(fitted(vector), fitted(portable), tolerance = 1e-13)
      # They round differently, so the same bits would mean that the option did nothing.
      expect_false(identical(fitted(vector), fitted(portable)))
    }
  }
})

test_that("bad options are refused by name", {
  rlang::local_options(equipoise.threads = 0)
  expect_error(psweight(z ~ x, two_cells), "equipoise.threads", class = "equipoise_error_argument")
  rlang::local_options(equipoise.threads = 1, equipoise.kernel = "fast")
  expect_error(psweight(z ~ x, two_cells), "equipoise.kernel", class = "equipoise_error_argument")
})

test_that("a failed allocation in the core gets a class", {
  failure <- errorCondition("std::bad_alloc", class = c("std::bad_alloc", "C++Error"))
  expect_error(in_core(stop(failure)), class = "equipoise_error_memory")
})
