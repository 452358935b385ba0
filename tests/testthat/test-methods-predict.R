local_small_samples()

test_that("predictions equal glm()'s, on both scales and with both links", {
  data <- core_data()
  new <- core_data(20, seed = 2)
  new$x[3] <- NA
  formula <- z ~ splines::ns(x, 3) + site * flag + offset(dose / 10)
  for (link in c("logit", "probit")) {
    fit <- psweight(formula, data, score = link)
    reference <- tight_glm(formula, data, binomial(link))
    for (type in c("response", "link")) {
      expect_equal(predict(fit, new, type), unname(predict(reference, new, type)), tolerance = 1e-7)
      expect_equal(predict(fit, type = type), unname(predict(reference, type = type)), tolerance = 1e-7)
    }
  }
})

test_that("each row gets its own subgroup's model", {
  data <- core_data()
  fit <- psweight(z ~ x, data, by = c("site", "flag"))
  new <- core_data(30, seed = 2)
  new$site[4] <- NA
  expected <- predict(tight_glm(z ~ x * site * flag, data), new, type = "response")
  expect_equal(predict(fit, new), unname(expected), tolerance = 1e-8)
  expect_error(predict(fit, transform(new, site = "d")), class = "equipoise_error_new_level")
})

test_that("several arms predict as nnet does", {
  skip_if_not_installed("nnet")
  data <- core_data()
  new <- core_data(5, seed = 2)
  reference <- nnet::multinom(site ~ x + z, data, trace = FALSE, reltol = 1e-16, abstol = 0, maxit = 1000)
  expected <- predict(reference, new, "probs")
  rownames(expected) <- NULL
  expect_equal(predict(psweight(site ~ x + z, data), new), expected, tolerance = 1e-6)
})

test_that("given scores can't predict", {
  fit <- psweight(z ~ x, two_cells, score = score_given(rep(0.4, 10)))
  expect_identical(predict(fit), rep(0.4, 10))
  expect_error(predict(fit, two_cells), class = "equipoise_error_combination")
})

test_that("a level that a subgroup lacked gets no score there, whichever level it is", {
  for (absent in c("a", "c")) {
    data <- subset(core_data(), !(flag & site == absent))
    fit <- suppressMessages(psweight(z ~ x + site, data, by = "flag"))
    new <- data.frame(x = 0, site = c(absent, "b", absent), flag = c(TRUE, TRUE, FALSE))
    expect_warning(scores <- predict(fit, new), "1 row", class = "equipoise_warning_aliased")
    expect_identical(is.na(scores), c(TRUE, FALSE, FALSE))
    expect_equal(scores[2], predict(tight_glm(z ~ x + site, data[data$flag, ]), new[2, ], "response")[[1]])
  }
})

test_that("a term that depends on the other rows is warned of, and others are not", {
  data <- core_data()
  fit <- psweight(z ~ count + rank(x) + as.numeric(factor(dose)), data)
  expect_warning(predict(fit, data[1:3, ]), "rank.*dose", class = "equipoise_warning_not_rowwise")
  fit <- psweight(z ~ poly(x, 2) + factor(dose) + I(count > median(count)) + scale(count), data)
  expect_no_condition(scores <- predict(fit, data[1:3, ]))
  expect_equal(scores, fitted(fit)[1:3])
})
