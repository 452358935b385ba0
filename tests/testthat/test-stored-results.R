# Results that earlier versions saved must open whole. data-raw/stored-results.R stores a set for each format.

local_small_samples()

needed_packages <- c(survey = "survey", imputed = "mice")

test_that("the current format has stored results", {
  expect_true(file.exists(test_path("stored", sprintf("format-%d.rds", format_version))))
})

for (path in list.files(test_path("stored"), "^format-", full.names = TRUE)) {
  stored <- readRDS(path)
  for (name in names(stored$results)) {
    test_that(paste("the", name, "result of", basename(path), "prints, tidies and plots"), {
      if (name %in% names(needed_packages)) skip_if_not_installed(needed_packages[[name]])
      result <- stored$results[[name]]
      expect_output(print(result), "\\d")
      expect_equal(tidy(result)[names(stored$tidied[[name]])], stored$tidied[[name]])
      expect_gt(nrow(ggplot2::layer_data(plot(result))), 0)
      if (name %in% names(stored$balance)) expect_equal(ps_balance(result)$smd, stored$balance[[name]]$smd)
    })
  }

  test_that(paste("the results of", basename(path), "can be analysed again"), {
    for (name in c("plain", "arms", "survival")) {
      tidied <- stored$tidied[[name]]
      expect_equal(tidy(update(stored$results[[name]]))[names(tidied)], tidied, tolerance = 1e-7)
    }
  })
}
