test_that("a file reads the same however it was saved", {
  text <- function(lines, end = "\n") paste0(lines, end, collapse = "")
  utf16 <- function(encoding) iconv(text(birth_lines()), "UTF-8", encoding, toRaw = TRUE)[[1]]
  variants <- list(
    birth_lines(","), birth_lines(";", TRUE), birth_lines(" , "), chartr(".", ",", birth_lines(";")),
    paste0("\"", birth_lines("\",\"", TRUE), "\""), paste0(birth_lines(","), ",,"),
    c("sep=;", "Births;;;", "", birth_lines(";", TRUE), ";;;", ""),
    charToRaw(text(birth_lines(), "\r\n")), charToRaw(text(birth_lines(), "\r")),
    c(as.raw(c(0xef, 0xbb, 0xbf)), charToRaw(text(birth_lines()))),
    c(as.raw(c(0xff, 0xfe)), utf16("UTF-16LE")), c(as.raw(c(0xfe, 0xff)), utf16("UTF-16BE")),
    memCompress(charToRaw(text(birth_lines())), "bzip2")
  )
  for (variant in variants) expect_identical(read_birth_lines(variant), read_birth_lines(birth_lines()))
})

test_that("missing values stay missing", {
  for (gap in c("", "NA", ".")) {
    expect_identical(c(read_birth_lines(sub("2750", gap, birth_lines()))$bweight), c(3300.5, NA))
  }
})

test_that("what is not a table of numbers is refused, with the line", {
  expect_bad_layout(character(), "empty")
  expect_bad_layout(as.raw(c(0x50, 0x4b, 3, 4, 0, 0)), "must be text")
  expect_bad_layout(birth_lines(" "), "no tabs, commas or semicolons")
  expect_bad_layout(c(birth_lines(), "", "2001\t30"), "Line 4 has 2 fields")
  expect_bad_layout(sub("2750", "\"2750", birth_lines()), "Line 2 has a quotation mark")
  expect_bad_layout(sub("2750", "2,750", birth_lines()), "line 2, `bweight` is \"2,750\"")
  expect_bad_layout(sub("2750", "{stop()}", birth_lines()), "[{]stop")
  expect_error(read_nc_births(tempdir()), class = "equipoise_error_no_file")
  expect_error(read_nc_births(1), class = "equipoise_error_argument")
})
