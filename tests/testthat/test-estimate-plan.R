data <- stack_data()

test_that("contrasts against the reference come first, and then the other pairs", {
  expect_identical(
    arm_contrasts(c("a", "b", "c", "d"))$label, c("b vs a", "c vs a", "d vs a", "c vs b", "d vs b", "d vs c")
  )
  fit <- psweight(arm ~ x1, data, "y")
  moved <- update(fit, reference = "c")
  expect_named(coef(moved), c("overlap:a vs c", "overlap:b vs c", "overlap:b vs a"))
  expect_equal(unname(coef(moved)), unname(coef(fit)[c(2, 3, 1)]) * c(-1, -1, 1))
})

test_that("every term of a crossed result is what its columns say", {
  fit <- psweight(arm ~ x1, data, "count", c("overlap", "ipw"), effect = c("ratio", "difference"), by = "x3")
  table <- tidy(fit)
  expect_identical(table$term, with(table, paste(weight, effect, contrast, subgroup, sep = ":")))
  expect_identical(unique(table$weight), c("overlap", "ipw"))
  expect_identical(unique(table$effect), c("ratio", "difference"))
  by_hand <- vapply(seq_len(nrow(table)), function(row) {
    w <- weights(fit, table$weight[[row]]) * (data$x3 == table$subgroup[[row]])
    arms <- strsplit(table$contrast[[row]], " vs ")[[1]]
    means <- vapply(arms, function(arm) weighted.mean(data$count, w * (data$arm == arm)), 0)
    -diff(if (table$effect[[row]] == "ratio") log(means) else means)
  }, 0)
  expect_length(by_hand, 24)
  expect_equal(table$estimate, by_hand)
})

test_that("too many estimates for a joint covariance are refused before any is made", {
  data <- data.frame(z = 0:1, y = 1:4000, ward = rep(1:1000, each = 4))
  weights <- c("ipw", "overlap", "matching", "entropy")
  expect_error(psweight(z ~ 1, data, "y", weights, by = "ward"), "12,000 estimates", class = "equipoise_error_limit")
  expect_error(check_influence_size(1e6, 600), "600 influence values", class = "equipoise_error_limit")
})
