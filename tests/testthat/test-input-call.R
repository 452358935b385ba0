test_that("the quick factor() is base R's", {
  columns <- list(c(10, 9, NA, -0, 0, 1e5), c(0.1 + 0.2, 0.3, 1), c(3L, 100000L, NA), c(TRUE, NA, FALSE), c("b", "a"))
  for (x in columns) expect_identical(quick_factor(quote(factor(x)), list(x = x), baseenv()), factor(x))
  factor <- function(x) x
  expect_null(quick_factor(quote(factor(x)), list(x = 1), environment()))
  unmarked <- c(rawToChar(charToRaw("\u00e9")), "a")
  expect_identical(nlevels(quick_factor(quote(factor(x)), list(x = unmarked), baseenv())), 2L)
})

test_that("bases come from the analysed rows, and gaps are counted under the raw variable", {
  data <- input_data()
  formula <- z ~ poly(age, 2) + splines::ns(bmi, 3) + I(age^3) + ordered(round(bmi / 10))
  gappy <- data
  gappy$age[1:5] <- NA
  gappy$bmi[5:6] <- NaN
  gappy$y[7:30] <- NA
  input <- suppressMessages(read_spec(gappy, formula, outcome = "y"))
  expect_identical(input$missing, c(age = 5L, bmi = 2L, y = 24L))
  expect_equal(dense_columns(input$score_model)[, 1:6], base_matrix(data[-(1:30), ], formula)[, 1:6])
})

test_that("a term that fills gaps drops no row, and one that makes them is named", {
  data <- input_data()
  data$bmi[1:9] <- NA
  expect_null(read_spec(data, z ~ is.na(bmi) + ifelse(is.na(bmi), 0, bmi))$rows)
  input <- suppressMessages(read_spec(data, z ~ cut(age, c(30, 50, 90))))
  expect_identical(input$missing, c("cut(age, c(30, 50, 90))" = sum(data$age <= 30)))
})

test_that("a term that can't be computed is refused by name", {
  data <- input_data()
  expect_warning(expect_refused(read_spec(data, z ~ sqrt(age - 30)), "infinite"), class = "equipoise_warning_term")
  expect_refused(read_spec(data, z ~ log(age - min(age))), "infinite", "log")
  data$text <- as.character(data$site)
  expect_refused(read_spec(data, z ~ I(text^2)), "term", "text or categories")
  expect_refused(read_spec(data, z ~ nowhere(age)), "term", "nowhere")
  expect_refused(read_spec(data, z ~ mean(age)), "length")
})

test_that("calls see labelled values, 64-bit integers and blanks as they are meant", {
  skip_if_not_installed("haven")
  skip_if_not_installed("bit64")
  data <- input_data()
  odd <- data
  odd$age <- haven::labelled_spss(replace(data$age, 1L, 999), c(refused = 999), na_values = 999)
  odd$bmi <- bit64::as.integer64(round(data$bmi * 10))
  odd$site <- replace(as.character(data$site), 2L, " ")
  odd$smoker <- haven::labelled(data$smoker + 1, c(never = 1, ever = 2))
  formula <- z ~ poly(age, 2) + I(bmi / 10) + I(site == "east") + I(haven::as_factor(smoker) == "ever")
  expected <- base_matrix(data[-(1:2), ], ~ poly(age, 2) + bmi + I(site == "east") + smoker)
  expect_equal(suppressMessages(read_matrix(odd, formula)), expected, ignore_attr = TRUE)
})
