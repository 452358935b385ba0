test_that("covariates are cleaned as in the model, with their gaps and labels", {
  data <- data.frame(count = c(1L, NA, 3L), text = c("b ", "", "a"), flag = TRUE, day = as.Date("1970-01-02"))
  data$coded <- with_labels(c(9, 1, 2), c(a = 1), na_values = 9, label = "Code")
  data$m <- cbind(u = 1:3, v = 4:6)
  other <- data.frame(x = c(7, 8, 9))
  expect_identical(
    read_covariates(data, c(names(data), "other$x"), 1:2, environment()),
    list(
      count = c(1, NA), text = factor(c("b", NA)), flag = c(TRUE, TRUE), day = c(1, 1),
      coded = with_labels(c(NA, 1), c(a = 1), label = "Code"), mu = c(1, 2), mv = c(4, 5), "other$x" = c(7, 8)
    )
  )
  expect_length(read_covariates(data, character()), 0L)
  expect_refused(read_covariates(data, "other$y", NULL, environment()), "no_column")
})
