test_that("panels stand side by side until the width runs out", {
  rlang::local_options(width = 30)
  panels <- lapply(c("a", "{b}", "c"), titled_panel, list(Bias = fixed_cells(c(-0.001, 12), 2), CP = c("1", "0")))
  expect_identical(side_by_side(c(" ", " ", "p", "q"), panels, factor(c("", "next"))), c(
    "   -- a ---  -- {b} --", "    Bias CP    Bias CP", "p   0.00  1    0.00  1", "next", "q  12.00  0   12.00  0", "",
    "   -- c ---", "    Bias CP", "p   0.00  1", "next", "q  12.00  0"
  ))
})
