test_that("no two files define the same name, since the later would silently win", {
  files <- list.files(test_path("..", "..", "R"), "[.]R$", full.names = TRUE)
  skip_if(length(files) == 0, "The sources are not at hand")
  assignments <- Filter(function(code) rlang::is_call(code, "<-"), do.call(c, lapply(files, parse)))
  names <- vapply(assignments, function(code) deparse1(code[[2]]), "")
  expect_identical(names[duplicated(names)], character())
})
