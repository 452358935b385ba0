local_small_samples()

test_that("a number's histograms and a category's bars hold the shares worked by hand", {
  fit <- hand_fit()
  bins <- subset(plot(fit, "covariate", "x")$data, weight == "ipw" & arm == "1" & share > 0)
  expect_equal((bins$from + bins$to) / 2, c(1, 2, 6))
  expect_equal(bins$share, c(2, 4, 2) / 8)
  bars <- subset(plot(fit, "covariate", covariate = ~g)$data, arm == "0")
  expect_equal(bars$share, c(2 / 3, 1 / 3, 0, 0.6, 0.4, 0))
  plot <- plot(fit, "covariate", covariate = "b", labels = c(b = "Diabetes"))
  expect_equal(subset(plot$data, weight == "ipw" & level == "Yes")$share, c(0.4, 0.75))
  expect_true("Diabetes" %in% drawn_text(plot))
})

test_that("dates label their axis, with several arms and subgroups", {
  data <- transform(cohort_rows(), day = as.Date("2020-01-01") + seq_len(400) * 3)
  fit <- psweight(arm ~ x, data, by = "site")
  expect_match(drawn_text(plot(fit, "covariate", "day")), "^202.-01-01$", all = FALSE)
})

test_that("the covariate must be named, and known", {
  fit <- hand_fit(data = transform(hand_rows(), unknown = NA_real_))
  for (bad in list(NULL, c("x", "b"), "unknown", "nowhere")) {
    expect_error(plot(fit, "covariate", covariate = bad), class = "equipoise_error")
  }
})
