test_that("the columns are model.matrix()'s, names and all", {
  data <- input_data()
  data$`a b` <- rep(c("p", "q"), 60L)
  formulas <- list(
    z ~ age + site + smoker, z ~ age * site, z ~ age:site, z ~ site * smoker * `a b`, z ~ site:smoker, z ~ site / age,
    z ~ 0 + age + site + `a b`, z ~ 0 + smoker, z ~ 0 + age:site + bmi:smoker, z ~ poly(age, 2) * site,
    z ~ splines::ns(age, 2):poly(bmi, 2), z ~ (age + bmi + site)^3, z ~ factor(age %/% 20) + I(bmi > 25):age,
    z ~ `a b` %in% site + offset(bmi)
  )
  for (formula in formulas) {
    model <- read_spec(data, formula)$score_model
    expected <- base_matrix(data, formula)
    expect_equal(dense_columns(model), expected)
    expect_equal(dense_columns(model, 3:1), expected[3:1, , drop = FALSE])
    expect_equal(count_columns(model), ncol(expected))
  }
})

test_that("factors are not expanded, and terms, intercept and offsets are given", {
  data <- input_data()
  columns <- model_columns(read_spec(data, z ~ age + site + offset(bmi) + offset(log(age)))$score_model)
  expect_identical(columns$values, list(data$age, data$site, data$site))
  expect_identical(columns[c("level", "terms", "intercept")],
                   list(level = c(0L, 2L, 3L), terms = c("age", "site", "site"), intercept = TRUE))
  expect_equal(columns$offset, data$bmi + log(data$age))
  empty <- model_columns(read_spec(data, z ~ 0)$score_model)
  expect_identical(empty[c("values", "intercept")], list(values = list(), intercept = FALSE))
})

test_that("a lone level is a constant column, and products don't overflow in silence", {
  data <- cbind(input_data(), one = "a", big = 2000000000L, huge = 1e200)
  expect_equal(read_matrix(data, z ~ one), cbind(onea = rep(1, 120L)))
  expect_equal(read_matrix(data, z ~ big:I(big))[[1L]], 4e18)
  expect_refused(read_matrix(data, z ~ huge:I(huge)), "infinite")
})
