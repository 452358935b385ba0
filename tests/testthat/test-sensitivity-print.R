fit <- psweight(z ~ x + count, core_data(), event ~ x, c("ipw", "overlap"), effect = c("difference", "ratio"))
tables <- list(
  ps_evalue(fit), ps_sensitivity(fit, c(1.5, 2), benchmark = TRUE), suppressMessages(ps_robustness(fit, ~count))
)

test_that("each analysis has a sentence for each effect, with its own figures", {
  ratio <- sprintf("%.2f", exp(c(coef(fit)[[4]], confint(fit)[4, ])))
  opening <- do.call(sprintf, c("The risk ratio of %s (95%% interval %s to %s; overlap weights) could", as.list(ratio)))
  expect_match(format(tables[[1]])[[4]], opening, fixed = TRUE)
  expect_match(format(tables[[1]])[[4]], sprintf("by a risk ratio of %.2f,", tables[[1]]$evalue[[4]]))
  at <- summary(tables[[2]])[4, ]
  expect_match(format(tables[[2]])[[4]], sprintf("%.2f or more; .* %.2f", at$lambda_bound, at$lambda_interval))
  expect_match(format(tables[[3]])[[2]], sprintf("accounts for %.1f%%", 100 * tables[[3]]$robustness_value[[2]]))
  null <- psweight(z ~ x, transform(core_data(), noise = sin(1:400)), "noise")
  expect_match(format(ps_sensitivity(null, 2)), "the interval includes no effect as it is")
})

test_that("the print shows ratios as ratios, the yardstick and the assumptions", {
  expect_output(print(tables[[2]]), sprintf("%.2f to %.2f", exp(tables[[2]]$lower[[8]]), exp(tables[[2]]$upper[[8]])))
  expect_output(print(tables[[2]]), "Without +Median")
  expect_output(print(tables[[3]]), "as strong as a measured covariate")
  for (table in tables) expect_output(expect_identical(print(table), table), "This assumes")
})

test_that("some rows keep their sentences, and any other part is a plain data frame", {
  for (table in tables) {
    term <- "overlap:difference"
    expect_identical(format(table[table$term == term, ]), format(table)[unique(table$term) == term])
    expect_output(print(table[1:2]), "term")
    expect_s3_class(format(rbind(table, table)), "data.frame")
  }
  expect_error(plot(tables[[2]][1:3]), "lost parts")
})
