test_that("births are named, recoded and labelled", {
  births <- read_birth_lines(birth_lines())
  expect_identical(dim(births), c(2L, 30L))
  expect_equal(
    births[c("mage", "terms", "prenatal", "bweight", "smoke", "long")],
    data.frame(c(27, 19), c(1, 0), c(10, 3), c(3300.5, 2750), c(0, 1), c(-78.5, -80)),
    ignore_attr = TRUE
  )
  expect_identical(attr(births$mage, "label"), "Mother's age")
  expect_identical(c(read_birth_lines(birth_lines(), no_visit = 0)$prenatal), c(0, 3))
})

test_that("a header may have any case and order, and row names", {
  births <- read_birth_lines(birth_lines())
  expect_identical(read_birth_lines(toupper(birth_lines(header = TRUE))), births)
  expect_identical(read_birth_lines(utils::capture.output(write.csv(rev(births)))), births)
})

test_that("other layouts are refused, with the cause", {
  expect_bad_layout(paste0(birth_lines(), "\t1"), "31 columns, not 30")
  expect_bad_layout(sub("\t0$", "", birth_lines()), "29 columns, not 30")
  expect_bad_layout(sub("smoke", "cigs", birth_lines(header = TRUE)), "lacks `smoke`")
  expect_bad_layout(paste0(birth_lines(header = TRUE), c("\tmage", "\t1", "\t2")), "repeats `mage`")
  expect_bad_layout(birth_lines(header = TRUE)[[1]], "no births")
  expect_bad_layout(sub("^1999", "19", birth_lines(header = TRUE)), "line 3, `byear` is \"19\"")
  expect_bad_layout(sub("2750", "2.750", birth_lines()), "grams")
  expect_bad_layout(sub("2750\t1", "2750\t2", birth_lines()), "`smoke` is \"2\", and not 0 or 1")
})

test_that("the white mothers' file gives the reference results", {
  path <- file.path(Sys.getenv("EQUIPOISE_DATA"), "nc-births-2002-white.txt")
  skip_if_not(file.exists(path), "EQUIPOISE_DATA does not name a folder with nc-births-2002-white.txt")
  formula <- reformulate(setdiff(names(birth_labels), c("smoke", "bweight")), "smoke")
  table <- tidy(psweight(formula, read_nc_births(path), outcome = "bweight", weight = study_weights()))
  expect_identical(table$n, c(26739L, 18049L, 13113L, 8654L, 26739L, 26739L, 26739L))
  expect_equal(round(table$estimate, 3), c(-207.650, -209.166, -206.532, -196.472, -200.800, -200.701, -202.561))
  expect_equal(round(table$std.error, 3), c(13.407, 11.684, 11.861, 13.294, 10.732, 11.036, 10.751))
})
