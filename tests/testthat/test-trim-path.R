data <- stack_data()
fit <- psweight(z ~ x1 + x2, data, "y")
figures <- c("estimate", "std.error", "conf.low", "conf.high", "n", "variance_inflation")

test_that("each threshold is the analysis trimmed there, from ipw on", {
  path <- ps_trim_path(fit)
  expect_equal(path$alpha, seq(0, 0.2, 0.01))
  expect_equal(path$n, vapply(path$alpha, function(alpha) sum(abs(fitted(fit) - 0.5) <= 0.5 - alpha), 0))
  for (refit in c(TRUE, FALSE)) {
    path <- ps_trim_path(fit, c(0.15, 0, 0.15), refit = refit)
    reference <- stack_analysis(z ~ x1 + x2, data, y ~ 1, list("ipw", stack_trim(0.15, refit)))
    expect_equal(path$estimate, reference$estimate)
    expect_equal(path$std.error^2, diag(reference$covariance), tolerance = 1e-6)
  }
})

test_that("the rest of the analysis carries over", {
  rich <- psweight(arm ~ x1, data, event ~ x2,
    effect = c("difference", "ratio"), by = "x3", cluster = "site", level = 0.8
  )
  path <- ps_trim_path(rich)
  expect_identical(max(path$alpha), 0.1)
  columns <- c("effect", "contrast", "subgroup", figures)
  alone <- tidy(update(rich, weight = tilt_trim(0.1)))
  expect_equal(path[path$alpha == 0.1, columns], alone[columns], ignore_attr = TRUE)

  drawn <- plot(path)
  expect_identical(levels(drawn$data$panel), c("Risk difference", "Risk ratio", "Rows kept"))
  expect_equal(drawn$data$high[drawn$data$panel == "Risk ratio"], exp(path$conf.high[path$effect == "ratio"]))
  expect_identical(nrow(expect_silent(ggplot2::ggplot_build(drawn))$layout$layout), 6L)
})

test_that("a learner's first scores are kept, and its refits are made anew", {
  learner <- function(x, treatment, new_x) plogis(new_x$x1 * nrow(x) / 400 + runif(1))
  learnt <- withr::with_seed(1, update(fit, weight = list(tilt_trim(0.3), "ipw"), score = score_learner(learner)))
  expect_equal(ps_trim_path(learnt, 0)$estimate, coef(learnt)[["ipw"]])
  path <- function(fit) withr::with_seed(2, ps_trim_path(fit, 0.1))
  expect_identical(path(learnt), path(withr::with_seed(1, update(learnt, weight = "ipw"))))
})

test_that("a design's path has the rows kept and the variance inflation", {
  path <- ps_trim_path(update(fit, outcome = NULL))
  expect_true(all(is.na(path$estimate)))
  expect_equal(path[figures[5:6]], ps_trim_path(fit)[figures[5:6]])
  drawn <- autoplot(path)
  expect_equal(drawn$data$value, c(path$variance_inflation, path$n))
  expect_silent(ggplot2::ggplot_build(drawn))
})

test_that("thresholds that fail are named once, and nothing old is said again", {
  data$x1[1] <- NA
  data$rare <- as.numeric(seq_len(400) %in% which(data$z == 1)[2:5])
  told <- suppressMessages(suppressWarnings(psweight(z ~ x1 + rare, data, "y")))
  expect_silent(ps_trim_path(told, c(0, 0.1)))
  messages <- capture_messages(path <- ps_trim_path(fit, c(0.1, 0.49998, 0.49999)))
  expect_match(messages, "0.49998 and 0.49999")
  expect_identical(is.na(path$estimate), c(FALSE, TRUE, TRUE))
  expect_silent(ggplot2::ggplot_build(plot(path)))
})

test_that("bad arguments are refused", {
  for (alpha in list("optimal", 0.5, c(0.1, NA), -1, numeric())) {
    expect_error(ps_trim_path(fit, alpha), class = "equipoise_error_argument")
  }
  expect_error(ps_trim_path(data), class = "equipoise_error_argument")
  expect_error(ps_trim_path(fit, refit = "no"), class = "equipoise_error_argument")
  expect_error(plot(ps_trim_path(fit, 0.1)[1:3]), "lost", class = "equipoise_error_argument")
})

test_that("a path prints its figures, with ratios as ratios, and a part of it as a data frame", {
  risks <- psweight(z ~ x1 + x2, data, "event", effect = c("difference", "ratio"))
  path <- ps_trim_path(risks, c(0, 0.1))
  figures <- function(lines, label) gsub(" +", " ", sub(label, "", grep(label, lines, value = TRUE)))
  expect_identical(
    figures(capture.output(path), "^ 0.1"), figures(format(update(risks, weight = tilt_trim(0.1))), "^ trim.* ATE")
  )
  expect_snapshot(path)
  expect_output(print(ps_trim_path(psweight(arm ~ x1, data, by = "x3"), 0)), "Alpha +Contrast +Subgroup +Kept")
  expect_output(print(path[c("alpha", "n")]), "alpha +n")
})
