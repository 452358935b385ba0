test_that("levels go under their variable and rows under their subgroup, in any part of a table", {
  table <- ps_table(psweight(z ~ x + g, cohort_rows(), by = "site"), style = "paper")
  page <- fit_to_page(page_table(table[c(4:6, 12), -(3:5)]))
  expect_identical(page$cells[, 1], c("north", "x, mean (SD)", "g, n (%)", "p", "q", "south", "g, n (%)", "p"))
  expect_identical(page$kind, c("section", "plain", "group", "member", "member", "section", "group", "member"))
  expect_identical(page$cells[c(2, 4, 5, 8), 2], table$`overlap: 0`[c(4:6, 12)])
  expect_identical(page$headings, c("Characteristic", "z = 0", "z = 1", "SMD"))
  expect_identical(page$spanners, c("", rep("overlap", 3)))
})

test_that("blocks that can't stand side by side are stacked, with every figure", {
  table <- ps_table(psweight(arm ~ x, cohort_rows(), weight = c("ipw", "overlap", "matching", "entropy")))
  page <- fit_to_page(page_table(table))
  expect_identical(page$cells[page$kind == "section", 1], c("Unweighted", "ipw", "overlap", "matching", "entropy"))
  expect_identical(page$cells[22:25, 5], table$`entropy: SMD`)
  expect_identical(page$cells[7:10, 2], table$`ipw: low`)
})
