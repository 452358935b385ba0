test_that("series stay distinct without colour, and the first two differ in lightness", {
  expect_false(anyDuplicated(plot_shapes(9)) || anyDuplicated(plot_linetypes(7)) || anyDuplicated(plot_colours(8)))
  expect_false(anyDuplicated(paste(plot_colours(50), plot_shapes(50))) > 0)
  lightness <- grDevices::convertColor(t(grDevices::col2rgb(plot_colours(2))) / 255, "sRGB", "Lab")[, 1]
  expect_gt(abs(diff(lightness)), 20)
})

test_that("only long labels are wrapped", {
  expect_identical(wrap_labels(c("a  b", "one two three four"), 10), c("a  b", "one two\nthree\nfour"))
})
