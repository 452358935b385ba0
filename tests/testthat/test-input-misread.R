test_that("numbers stored as text are refused", {
  data <- input_data()
  as_text <- function(text, formula = z ~ x) read_spec(cbind(data, x = text), formula)
  expect_refused(as_text(as.character(data$age)), "text_numbers")
  expect_refused(as_text(chartr(".", ",", data$bmi)), "text_numbers", "decimal marks")
  expect_refused(as_text(replace(data$bmi, 1:2, c(".", "<15"))), "text_numbers", "<15")
  expect_refused(as_text(paste(data$age, "kg")), "text_numbers")
  expect_refused(as_text(paste0(data$age, "\u202f000")), "text_numbers")
  expect_refused(as_text(as.character(data$age), z ~ I(x > 9)), "text_numbers")
  expect_equal(dense_columns(as_text(as.character(data$age), z ~ I(as.numeric(x) > 40))$score_model)[, 1L],
               as.double(data$age > 40))
})

test_that("what may be codes is read as categories", {
  expect_warning(clean_covariate(c("1", "2", "3"), "x"), class = "equipoise_warning_text_numbers")
  expect_warning(clean_covariate(factor(1:20 / 4), "x"), class = "equipoise_warning_text_numbers")
  expect_silent(clean_covariate(factor(1:20 / 4), "factor(x)"))
  expect_silent(clean_covariate(factor(1:20), "x"))
  expect_silent(clean_covariate(c("0", "1", "2", "3+"), "x"))
  expect_silent(clean_covariate(c("0", "1"), "x"))
})

test_that("identifiers, dates, marks of missing values and other letter cases are noticed", {
  expect_refused(clean_covariate(paste0("p", 1:100), "x"), "identifier")
  expect_warning(clean_covariate(format(as.Date("2020-01-01") + 1:12), "x"), class = "equipoise_warning_text_dates")
  expect_warning(clean_covariate(c("a", "b", "N/A"), "x"), "N/A", class = "equipoise_warning_doubtful_levels")
  for (variant in c("Caf\u00e9", "caf\u00e9.", "cafe\u0301", "<b>caf\u00e9</b>", "\uff43af\u00e9")) {
    expect_warning(clean_covariate(c("caf\u00e9", variant, "tea"), "x"), class = "equipoise_warning_doubtful_levels")
  }
  expect_silent(clean_covariate(c("A+", "A-", "<5", ">5", "\u00e9", "\u00e8", "10 mg", "20 mg"), "x"))
})

test_that("a comparison with text of several spellings is refused", {
  data <- input_data()
  data$x <- c("Yes", "yes ", "no")
  expect_refused(read_spec(data, z ~ I(x == "yes")), "doubtful_levels")
  expect_equal(read_matrix(data, z ~ I(tolower(trimws(x)) == "yes"))[1:3], c(1, 1, 0))
})
