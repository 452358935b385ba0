local_small_samples()

gappy <- withr::with_seed(1, {
  data <- data.frame(age = rnorm(300, 50, 10), w = rnorm(300), g = sample(c("a", "b"), 300, TRUE), f = runif(300) < 0.5)
  data$z <- rbinom(300, 1, plogis((data$age - 50) / 15))
  data$y <- data$z + data$age / 10 + rnorm(300)
  for (name in c("age", "g", "f")) data[[name]][sample(300, 50)] <- NA
  data
})
# The method as one would code it by hand, with another value in the gaps.
by_hand <- transform(gappy,
  m = as.double(is.na(age)), a = ifelse(is.na(age), 0, age), g = ifelse(is.na(g), "none", g), f = paste0("f", f)
)
indicated <- function(formula, ..., data = gappy) psweight(formula, data, ..., missing = "indicator")

test_that("the scores are glm()'s with indicators, in interactions and bases too", {
  same <- function(formula, coded) {
    expect_no_message(fit <- indicated(formula))
    expect_equal(fitted(fit), unname(fitted(glm(coded, binomial, by_hand))), tolerance = 1e-7)
    expect_equal(predict(fit, gappy), fitted(fit))
  }
  same(z ~ age + g + f, z ~ a + m + g + f)
  same(z ~ age * w, z ~ (a + m) * w)
  same(z ~ age + I(age^2), z ~ a + I(a^2) + m)
  same(z ~ poly(age, 2) + w, z ~ a + I(a^2) + m + w)
  same(z ~ log(age) + w, z ~ log(a + m) + m + w)
})

test_that("an outcome model gets indicators too, and the variance counts them", {
  fit <- indicated(z ~ age + g, y ~ age + f)
  expect_equal(tidy(fit), tidy(psweight(z ~ a + m + g, by_hand, y ~ a + m + f)))
  expect_match(format(fit), "missing indicators for age and g", all = FALSE)
  expect_identical(ps_model(fit)$term, c("(Intercept)", "age", "age(missing)", "gb", "g(missing)"))
  expect_error(ps_stress(fit), "missing indicators")
})

test_that("balance shows the observed values and the indicators", {
  fit <- indicated(z ~ age + I(age^2) + g)
  balance <- as.data.frame(ps_balance(fit))
  expect_setequal(balance$covariate, c("age", "age (missing)", "g: a", "g: b", "g: (missing)"))
  expect_lt(max(abs(balance$smd[balance$weight == "overlap"])), 1e-8)
  crude <- balance[balance$weight == "unweighted", ]
  treated <- gappy$age[gappy$z == 1]
  expect_equal(
    crude$mean_arm[match(c("age", "age (missing)"), crude$covariate)],
    c(mean(treated, na.rm = TRUE), mean(is.na(treated)))
  )
  expect_match(capture.output(ps_table(fit)), "age (missing)", fixed = TRUE, all = FALSE)
})

test_that("new rows may lack only what the fit has seen missing", {
  fit <- indicated(z ~ age + g + w)
  coded <- glm(z ~ a + m + g + w, binomial, by_hand)
  expect_equal(
    predict(fit, data.frame(age = NA, g = NA, w = c(1, NA))),
    c(unname(predict(coded, data.frame(a = 0, m = 1, g = "none", w = 1), "response")), NA)
  )
  expect_error(predict(fit, data.frame(age = Inf, g = "a", w = 1)), class = "equipoise_error_infinite")
})

test_that("a missing treatment, outcome or offset still costs the row, and an infinite value is refused", {
  data <- transform(gappy, z = replace(z, 1, NA), y = replace(y, 2, NA), w = replace(w, 3, NA))
  expect_message(fit <- indicated(z ~ age + offset(w / 9), "y", data = data), "Dropped 3 ")
  expect_identical(nobs(fit), 297L)
  data$age[[9]] <- Inf
  expect_error(suppressMessages(indicated(z ~ age, data = data)), "first in row 9", class = "equipoise_error_infinite")
  expect_error(psweight(z ~ age, gappy, missing = "impute"), class = "equipoise_error_argument")
  expect_identical(coef(indicated(z ~ w, "y")), coef(psweight(z ~ w, gappy, "y")))
})
