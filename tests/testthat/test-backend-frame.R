test_that("data of an unknown kind are refused", {
  for (data in list(NULL, as.list(stack_data()), matrix(1, 2, 2))) {
    expect_error(psweight(z ~ x1, data), "data frame", class = "equipoise_error_argument")
  }
})

test_that("a result keeps the data frame that it analysed", {
  data <- stack_data()
  expect_identical(frame_of(psweight(z ~ x1, data)), data)
})
