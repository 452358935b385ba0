# Equal weights, so that a share of the weight is a share of the rows.
two_arms <- function(treated, controls) {
  data <- data.frame(z = rep(1:0, c(length(treated), length(controls))), e = 0.5)
  data$x <- c(treated, controls)
  hand_fit(z ~ x, data)
}

test_that("a tail that an arm lacks is found from 5% of the weight and 10 units", {
  fit <- two_arms(1:400, c(21:400, 381:400))
  expect_found(fit, "positivity", "5% of the weight of z = 1 has `x` below 21, and no row of z = 0")
  expect_found(two_arms(1:400, c(1:360, 501:540)), "positivity", "10% of the weight of z = 0 has `x` above 400")
  expect_not_found(two_arms(1:400, c(20:400, 382:400)), "positivity")
  expect_not_found(two_arms(1:100, 10:109), "positivity")
})

test_that("the levels that an arm lacks are named, and their shares added", {
  fit <- two_arms(rep(c("a", "b"), 200), rep(c("a", "b", "c", "d"), c(188, 188, 12, 12)))
  expect_found(fit, "positivity", "6% of the weight of z = 0 has `x` = \"c\" or \"d\"")
  expect_found(two_arms(rep(1, 200), rep(0:1, 100)), "positivity", "50% of the weight of z = 0 has `x` = 0")
  expect_found(two_arms(rep(c(2, 5), 100), rep(2, 200)), "positivity", "50% of the weight of z = 1 has `x` = 5")
})

test_that("no treated woman in Rotterdam is node-negative", {
  skip_if_not_installed("survival")
  data <- survival::rotterdam
  fit <- psweight(hormon ~ age + meno + size + grade + nodes + pgr + er + chemo, data)
  expect_equal(round(with(data, weighted.mean(nodes == 0, weights(fit) * (hormon == 0))), 2), 0.39)
  expect_found(fit, "positivity", "39% of the weight of hormon = 0 has `nodes` = 0, and no row of hormon = 1")
  expect_not_found(update(fit, data = subset(data, nodes > 0)), "positivity")
})

test_that("each subgroup and each pair of arms is checked", {
  data <- data.frame(arm = rep(c("a", "b", "c"), each = 200), x = rep(1:200, 3), site = rep(1:2, each = 600))
  data$x[1001:1200] <- rep(51:150, 2)
  fit <- psweight(arm ~ x, data, weight = "ipw", by = "site")
  expect_identical(found(fit, "positivity")$subgroup, "2")
  expect_found(fit, "positivity", "25% of the weight of arm = a has `x` (below 51|above 150), and no row of arm = c")
})
