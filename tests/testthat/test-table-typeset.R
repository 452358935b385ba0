local_small_samples()

labelled_table <- function() ps_table(hand_fit(z ~ x + g), style = "paper", labels = c(x = "<b>{x}</b> & *y*"))

test_that("flextable gets spanning headers, and fits a portrait page", {
  skip_if_not_installed("flextable")
  set <- flextable::as_flextable(labelled_table())
  expect_equal(sum(dim(set)$widths), 6.25)
  expect_equal(set$header$spans$rows[1, ], c(1, 3, 0, 0, 3, 0, 0))
  expect_identical(unlist(set$header$dataset[1, c(2, 5)], use.names = FALSE), c("Unweighted", "ipw"))
  expect_identical(unlist(set$body$dataset[4, 1:2], use.names = FALSE), c("<b>{x}</b> & *y*, mean (SD)", "5.0 (3.6)"))
})

test_that("gt gets spanning headers, and labels stay text", {
  expect_error(ps_gt(mtcars), class = "equipoise_error_argument")
  skip_on_cran()
  skip_if_not_installed("gt")
  html <- as.character(gt::as_raw_html(ps_gt(labelled_table()), inline_css = FALSE))
  expect_length(gregexpr('colspan="3"', html)[[1]], 2)
  expect_match(html, "&lt;b&gt;{x}&lt;/b&gt; &amp; *y*", fixed = TRUE)
  expect_match(html, "5.0 (3.6)", fixed = TRUE)
})
