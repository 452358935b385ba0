local_small_samples()

gappy <- core_data()
gappy$x[c(2, 7)] <- NA
gappy_fit <- suppressMessages(psweight(core_formula, gappy, "y", list("ipw", trim = tilt_trim(0.2))))

test_that("rows line up with the data: NA if incomplete, and 0 if trimmed", {
  e <- unname(predict(tight_glm(core_formula, gappy), gappy, type = "response"))
  kept <- which(e >= 0.2 & e <= 0.8)
  expect_equal(fitted(gappy_fit), e, tolerance = 1e-9)
  expect_identical(which(is.na(weights(gappy_fit, "trim"))), c(2L, 7L))
  expect_identical(which(weights(gappy_fit, "trim") > 0), kept)
  refitted <- replace(e, kept, fitted(tight_glm(core_formula, gappy[kept, ])))
  expect_equal(fitted(gappy_fit, "trim"), refitted, tolerance = 1e-9)
})

test_that("augment() adds the score and the weight, and can drop the rows that don't count", {
  added <- cbind(gappy, .score = fitted(gappy_fit, "trim"), .weight = weights(gappy_fit, "trim"))
  expect_identical(augment(gappy_fit, "trim"), added)
  expect_identical(augment(gappy_fit, "trim", drop = TRUE), added[which(added$.weight > 0), ])
})

test_that("weights include the sampling weights", {
  data <- transform(two_cells, s = ifelse(x == 1, 30, 10))
  expect_equal(weights(psweight(z ~ x, data, weight = "ipw", sampling_weights = "s")), rep(c(30, 15, 60), c(2, 4, 4)))
})

test_that("with several arms there is a score for each", {
  data <- core_data()
  fit <- psweight(site ~ flag, data, weight = "ipw")
  shares <- unclass(proportions(table(data$flag, data$site), 1))[data$flag + 1, ]
  expect_equal(fitted(fit), structure(shares, dimnames = list(NULL, c("a", "b", "c"))))
  added <- augment(fit)
  expect_equal(added$.score, unname(shares[cbind(1:400, data$site)]))
  expect_equal(added$.score_b, unname(shares[, "b"]))
})

test_that("augment() says when it replaces a column", {
  fit <- psweight(z ~ x, cbind(two_cells, .weight = 0), weight = "ipw")
  expect_warning(added <- augment(fit), ".weight", class = "equipoise_warning_replaced")
  expect_identical(added$.weight, weights(fit))
})

test_that("imputed data are taken one imputation at a time, or stacked", {
  skip_if_not_installed("mice")
  imputed <- mice::mice(gappy[c("z", "x", "y")], m = 2, maxit = 1, printFlag = FALSE, seed = 1)
  fit <- psweight(z ~ x, imputed, "y")
  second <- psweight(z ~ x, mice::complete(imputed, 2), "y")
  expect_identical(weights(fit, imputation = 2), weights(second))
  expect_identical(predict(fit, gappy, imputation = 2), predict(second, gappy))
  expect_message(first <- fitted(fit), "1 of 2", class = "equipoise_message_imputation")
  expect_identical(augment(fit)$.score, c(first, fitted(second)))
  expect_identical(augment(fit)$.imp, rep(1:2, each = 400))
  expect_error(weights(fit, imputation = 3), "1 to 2", class = "equipoise_error_argument")
})
