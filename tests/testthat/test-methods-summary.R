local_small_samples()

test_that("a summary names each weight's least balanced covariate", {
  result <- summary(hand_fit(outcome = "y"), threshold = 0.72)
  expect_identical(result$balance$covariate, c("b", "x"))
  expect_equal(result$balance$largest, c(1 / sqrt(2), 2.85 / sqrt(10)))
  expect_identical(result$balance$above, c(0L, 2L))
  expect_equal(result$estimates$estimate, 18 / 8 - 58 / 10)
  expect_output(print(result), "Difference in means.*Scores by arm.*Above 0.72.*ipw +2 +0.901 +x.*pooled")
})

test_that("a summary takes the worst contrast within each subgroup", {
  fit <- psweight(arm ~ x + count, cohort_rows(), by = "site")
  balance <- ps_balance(fit, denominator = "all")
  result <- summary(fit, denominator = "all")
  expect_equal(result$balance$largest, c(tapply(abs(balance$smd), balance[c("weight", "subgroup")], max)[2:1, ]))
  expect_output(print(result), "south +overlap +0")
})

test_that("a summary needs neither covariates nor every weight", {
  expect_null(summary(hand_fit(z ~ 1))$balance)
  expect_output(print(summary(hand_fit(z ~ 1))), "Weights by arm")
  result <- summary(partly_failed_fit())
  expect_identical(is.na(result$balance$above), c(FALSE, FALSE, TRUE))
  expect_output(print(result), "gone +NA +NA")
  expect_error(summary(hand_fit(), threshold = -1), class = "equipoise_error_argument")
})
