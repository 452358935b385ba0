local_small_samples()

tidy_columns <- c(
  "term", "weight", "estimand", "effect", "contrast", "subgroup", "time", "estimate", "std.error", "statistic", "df",
  "p.value", "conf.low", "conf.high", "n", "variance_inflation", "interval"
)

test_that("tidy() always has the same columns, of the same types", {
  data <- core_data()
  fits <- list(
    psweight(z ~ x, data), psweight(z ~ x, data, "y"),
    psweight(site ~ x, data, "event", c("ipw", "overlap"), effect = c("ratio", "difference"), by = "flag")
  )
  types <- rep(c("character", "double", "integer", "double", "character"), c(6, 8, 1, 1, 1))
  names(types) <- tidy_columns
  for (fit in fits) expect_identical(vapply(tidy(fit), typeof, ""), types)
})

test_that("rows come in the order asked for, and terms name only what varies", {
  data <- core_data()
  expect_identical(tidy(psweight(z ~ x, data, "y", c("MW", "ate")))$term, c("matching", "ipw"))
  expect_identical(
    tidy(psweight(z ~ x, data, "event", c("overlap", "ipw"), effect = c("ratio", "difference")))$term,
    c("overlap:ratio", "overlap:difference", "ipw:ratio", "ipw:difference")
  )
  expect_identical(
    tidy(psweight(site ~ x, data, "y", by = "flag", reference = "b"))$term,
    paste("overlap", rep(c("a vs b", "c vs b", "c vs a"), each = 2), c(FALSE, TRUE), sep = ":")
  )
})

test_that("tests and intervals are normal", {
  row <- tidy(psweight(z ~ x, two_cells, "y", "ipw"), conf.level = 0.9, effects = "fixed")
  expect_equal(row$statistic, 3.8 / sqrt(0.721), tolerance = 1e-8)
  expect_equal(row$p.value, 2 * pnorm(-3.8 / sqrt(0.721)), tolerance = 1e-7)
  expect_equal(c(row$conf.low, row$conf.high), 3.8 + c(-1, 1) * 1.644854 * sqrt(0.721), tolerance = 1e-6)
  expect_identical(row[c("contrast", "df", "n")], data.frame(contrast = "1 vs 0", df = Inf, n = 10L))
})

test_that("exponentiate turns back only the ratios", {
  fit <- psweight(z ~ x, two_cells, "y", "ipw", effect = c("difference", "ratio"))
  expect_equal(tidy(fit)$estimate, c(7 - 3.2, log(7 / 3.2)))
  turned <- tidy(fit, exponentiate = TRUE)
  expect_equal(turned$estimate, c(7 - 3.2, 7 / 3.2))
  expect_equal(turned$conf.low, c(tidy(fit)$conf.low[1], exp(tidy(fit)$conf.low[2])))
  expect_identical(turned$std.error, tidy(fit)$std.error)
})

test_that("glance() describes the whole analysis", {
  data <- core_data()
  data$x[1:3] <- NA
  fit <- suppressMessages(psweight(z ~ x, data, "y", cluster = "dose", variance = variance_bootstrap(20)))
  expect_identical(glance(fit, anything = 1), data.frame(
    nobs = 397L, n_dropped = 3L, arms = 2L, score = "logit", variance = "bootstrap", imputations = NA_integer_,
    replicates = 20L, replicates_failed = 0L, df.residual = 3
  ))
  expect_identical(glance(psweight(z ~ x, two_cells))$variance, NA_character_)
})
