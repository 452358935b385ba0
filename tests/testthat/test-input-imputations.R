skip_if_not_installed("mice")

data <- stack_data()[c("z", "x1", "x2", "y")]
data$x1[1:120] <- NA
imputed <- mice::mice(data, m = 3, maxit = 1, method = "norm", printFlag = FALSE, seed = 1)
expected <- psweight(z ~ x1 + x2, imputed, "y")
frames <- mice::complete(imputed, "all")
long <- mice::complete(imputed, "long", include = TRUE)

test_that("every form of imputed data gives the result of the mids", {
  forms <- list(
    frames, unname(unclass(frames)), mice::complete(imputed, "all", include = TRUE), long, long[long$.imp > 0, ],
    long[order(long$y), ], structure(list(imputations = unclass(frames)), class = "imputationList")
  )
  for (form in forms) {
    fit <- suppressMessages(psweight(z ~ ., form, "y"))
    expect_equal(tidy(fit), tidy(expected))
    expect_equal(expect_silent(tidy(update(fit))), tidy(expected))
    expect_equal(ps_table(fit), ps_table(expected))
    expect_equal(sort(augment(fit, imputation = 2)$x1), sort(frames[[2L]]$x1))
  }
  expect_message(psweight(z ~ . - .id - .imp, long, "y"), "3 imputations", class = "equipoise_message_stacked") |>
    suppressMessages()
})

test_that("a call that names the stack's columns gets the rows as they are", {
  stacked <- long[long$.imp > 0, ]
  expect_identical(nobs(psweight(z ~ x1, stacked, "y", cluster = ~.id)), nrow(stacked))
  expect_length(coef(psweight(z ~ x1, stacked, "y", by = ".imp")), 3L)
  expect_silent(psweight(z ~ x1, stacked[stacked$.imp == 2, ], "y"))
})

test_that("other stacks get a warning", {
  sas <- stats::setNames(long, sub(".imp", "_Imputation_", names(long), fixed = TRUE))
  for (form in list(long[-nrow(long), ], long[names(long) != ".id"], sas)) {
    expect_warning(psweight(z ~ x2, form, "y"), class = "equipoise_warning_stacked")
  }
})

test_that("a list of different people is not pooled in silence", {
  expect_refused(psweight(z ~ x2, list(data, data[-1L, ])), "imputations")
  expect_refused(psweight(z ~ x2, list(data)), "imputations")
  expect_warning(psweight(z ~ x2, list(data[1:200, ], data[201:400, ])), class = "equipoise_warning_imputations")
})
