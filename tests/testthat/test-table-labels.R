local_small_samples()

test_that("the user's labels come before the data's, in Table 1 and the Love plot", {
  data <- hand_rows()
  attr(data$x, "label") <- "Age in years"
  attr(data$g, "label") <- "Grade"
  fit <- hand_fit(z ~ x + g, data)
  expect_true(all(c("Age in years", "Grade: a") %in% drawn_text(plot(fit))))
  text <- drawn_text(plot(fit, labels = list(g = "Stage", y = "Unused"), squares = TRUE, interactions = TRUE))
  expect_true(all(c("Age in years^2", "Stage: a", "Age in years * Stage: b") %in% text))
  expect_identical(
    ps_table(fit, labels = c(g = "Stage"))$Characteristic[4:5], c("Age in years, mean (SD)", "Stage: a, n (%)")
  )
  for (bad in list("Age", c(Age = "x"), list(x = 1), c(x = NA))) {
    expect_error(ps_table(fit, labels = bad), class = "equipoise_error_argument")
  }
})
