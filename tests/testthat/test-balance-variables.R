local_small_samples()

shown <- function(formula, data = cohort_rows(), ...) unique(ps_balance(psweight(formula, data), ...)$covariate)

test_that("covariates appear as a reader knows them", {
  skip_if_not_installed("splines")
  expect_identical(shown(z ~ splines::ns(x, 3) + poly(s, 2) + I(count^2)), c("x", "s", "count"))
  expect_identical(shown(z ~ x * g + I(x^2) + offset(s)), c("x", "g: p", "g: q", "g: r"))
  expect_identical(shown(z ~ log(s) + I(count > 0)), c("log(s)", "I(count > 0)"))
  expect_identical(shown(z ~ factor(event), covariates = "event"), c("event: 0", "event: 1"))
  data <- cohort_rows()
  data$m <- cbind(u = data$x, v = data$s)
  expect_identical(shown(z ~ m, data), c("mu", "mv"))
})

test_that("two values are shown by the share of the higher", {
  data <- transform(hand_rows(), sex = b + 1, coded = b)
  attr(data$coded, "labels") <- c(no = 0, yes = 1)
  balance <- ps_balance(hand_fit(z ~ b + sex + coded, data))
  expect_identical(balance$covariate[1:3], c("b", "sex: 2", "coded: yes"))
  expect_equal(balance$mean_arm[1:3], rep(2 / 3, 3))
})

test_that("a factor of labelled codes goes by the labels that there are", {
  data <- cohort_rows()
  data$grade <- structure(match(data$g, c("p", "q", "r")), labels = c(Worst = 3, Best = 1))
  expect_identical(shown(z ~ factor(grade), data), c("grade: Best", "grade: 2", "grade: Worst"))
})

test_that("further covariates use the analysed rows in which they are known", {
  data <- rbind(transform(hand_rows()[1, ], x = NA, y = Inf, g = "dropped"), hand_rows())
  data$y[2] <- NA
  data$none <- NA_character_
  fit <- suppressMessages(hand_fit(z ~ x, data))
  shift <- 10
  balance <- ps_balance(fit, covariates = ~ I(y + shift) + g + none)
  expect_identical(balance$covariate[1:6], c("x", "I(y + shift)", "g: a", "g: b", "g: c", "none"))
  expect_equal(balance$mean_arm[7:12], c(2.75, 12, 0.25, 0.5, 0.25, NA))
})

test_that("squares and interactions equal those made by hand", {
  data <- cohort_rows()
  fit <- psweight(z ~ x + b + g, data, weight = "ipw")
  balance <- ps_balance(fit, squares = TRUE, interactions = TRUE)
  added <- c("x^2", "x * b", paste("x * g:", c("p", "q", "r")), paste("b * g:", c("p", "q", "r")))
  expect_identical(unique(balance$covariate)[-(1:5)], added)
  by_hand <- ps_balance(fit, covariates = ~ I(x * x) + I(x * b) + I(x * (g == "q")) + I(b & g == "r"))
  rows <- balance$covariate %in% added[c(1, 2, 4, 8)]
  expect_equal(balance[rows, 5:9], by_hand[c(6:9, 15:18), 5:9], ignore_attr = TRUE)
})

test_that("covariates that can't be used are refused", {
  fit <- hand_fit(data = transform(hand_rows(), huge = 1 / b))
  expect_error(ps_balance(fit, covariates = "yy"), class = "equipoise_error_no_column")
  expect_error(ps_balance(fit, covariates = "huge"), class = "equipoise_error_infinite")
  expect_error(ps_balance(fit, covariates = y ~ g), class = "equipoise_error_argument")
  expect_error(ps_balance(fit, covariates = 3), class = "equipoise_error_argument")
  data <- transform(cohort_rows(), u = factor(1:200), v = factor(1:200))
  expect_error(shown(z ~ x, data, covariates = c("u", "v"), interactions = TRUE), class = "equipoise_error_limit")
})
