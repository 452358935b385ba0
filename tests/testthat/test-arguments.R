test_that("every argument of psweight() has a definition", {
  expect_setequal(names(argument_definitions), setdiff(names(formals(psweight)), c("data", "...")))
})

test_that("a saved result that lacks a newer argument gets its default, and can be given it", {
  fit <- older <- psweight(z ~ x1, stack_data(), "y")
  older$spec[c("normalize", "by")] <- NULL
  expect_identical(tidy(update(older)), tidy(fit))
  expect_identical(tidy(update(older, by = "x3")), tidy(update(fit, by = "x3")))
})
