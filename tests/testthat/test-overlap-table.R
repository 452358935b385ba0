local_small_samples()

test_that("overlap matches figures worked by hand", {
  overlap <- ps_overlap(hand_fit())
  expect_equal(unlist(overlap$scores[2, 5:10], use.names = FALSE), c(0.25, 0.375, 0.5, 5 / 12, 0.5, 0.5))
  expect_equal(overlap$weights[-(1:3)], data.frame(
    n = 3L, kept = 3L, effective_size = c(100 / 36, 64 / 24), largest_weight = 4, largest_share = c(0.4, 0.5),
    variance_inflation = 1.5 * (0.36 + 0.375)
  ))
  expect_snapshot(overlap)
})

test_that("each arm's score is summarised by arm and subgroup", {
  data <- cohort_rows()
  fit <- psweight(arm ~ x, data, weight = list("overlap", tilt_trim(0.15)), by = "site")
  overlap <- ps_overlap(fit)
  row <- subset(overlap$scores, score == "high" & arm == "mid" & subgroup == "south")
  scores <- fitted(fit)[data$arm == "mid" & data$site == "south", "high"]
  expect_equal(unlist(row[4:10], use.names = FALSE), c(length(scores), as.vector(summary(scores))))
  estimates <- transform(tidy(fit), arm = sub(" vs low", "", contrast))
  both <- merge(overlap$weights, estimates, c("weight", "arm", "subgroup"))
  expect_identical(nrow(both), 8L)
  expect_equal(both$variance_inflation.x, both$variance_inflation.y)
  expect_output(print(overlap), "Score of +Subgroup +Arm")
})

test_that("scores count sampling weights, and may be learnt", {
  data <- transform(hand_rows(), s = 1:6)
  expect_equal(ps_overlap(hand_fit(data = data, sampling_weights = "s"))$scores$mean, c(10.25 / 15, 2.5 / 6))
  withr::local_seed(1)
  data <- cohort_rows()
  fit <- psweight(z ~ x + g, data, score = score_learner(function(x, treatment, new_x) plogis(new_x$x)))
  expect_equal(ps_overlap(fit)$scores$median, c(tapply(plogis(data$x), data$z, median)), ignore_attr = TRUE)
  expect_equal(ps_balance(fit)$mean_arm[[5]], weighted.mean(data$x, data$z * plogis(-data$x)))
})

test_that("a failed weight has no figures", {
  weights <- ps_overlap(partly_failed_fit())$weights
  expect_identical(is.na(weights$variance_inflation), c(FALSE, FALSE, TRUE, TRUE))
})
