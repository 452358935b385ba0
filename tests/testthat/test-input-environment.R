test_that("a slim formula keeps what it uses and nothing else", {
  make <- function() {
    ballast <- stats::runif(1e5)
    age <- ballast
    power <- 2
    centre <- 40
    shift <- function(x, by = centre) if (by > 50) shift(x, 0) else x - by
    z ~ I(shift(age)^power) + log(bmi)
  }
  data <- input_data()
  slim <- slim_formula(make(), data)
  expect_setequal(ls(environment(slim)), c("power", "shift"))
  expect_lt(length(serialize(slim, NULL)), 3000)
  expect_setequal(ls(environment(slim_formula(slim, data))), c("power", "shift"))
  revived <- unserialize(serialize(slim, NULL))
  expect_equal(read_matrix(data, revived)[, 1L], (data$age - 40)^2)
})

test_that("a package's function is kept, and a variable may share a function's name", {
  ns <- splines::ns
  slim <- slim_formula(z ~ ns(age, 2) + splines::bs(bmi), input_data())
  expect_identical(as.list(environment(slim)), list(ns = splines::ns))
  outer <- function() {
    twice <- function(x) 2 * x
    (function(twice) z ~ I(twice(age) + twice))(5)
  }
  expect_equal(read_matrix(input_data(), outer())[, 1L], 2 * input_data()$age + 5)
})

test_that("names that R does not look up are left out", {
  code <- quote(f(a$b, c@d, base::g(e), sapply(h, function(x, k = m) x + k), (i)(j[, 1]), a))
  expect_identical(
    cpp_code_names(code),
    list(variables = c("a", "c", "e", "h", "m", "i", "j"), functions = c("f", "sapply", "+", "(", "["))
  )
})

test_that("the kept data are safe from changes in place", {
  expect_refused(keep_data(1:3), "argument", "data frame")
  expect_identical(keep_data(mtcars), mtcars)
  expect_identical(slim_formula("y", mtcars), "y")
  skip_if_not_installed("data.table")
  table <- data.table::data.table(x = c(1, 2))
  kept <- keep_data(table)
  data.table::set(table, 1L, "x", 9)
  expect_identical(kept$x, c(1, 2))
})
