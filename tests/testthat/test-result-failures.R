data <- stack_data()

notice_texts <- function(...) {
  fit <- suppressMessages(suppressWarnings(psweight(...)))
  paste(vapply(fit$notices, `[[`, "", "text"), collapse = "\n")
}

test_that("a weight that fails is NA, with its reason, and leaves the others alone", {
  expect_warning(
    fit <- psweight(z ~ x1, data, "y", list(tilt_trim(0.4999), "overlap")), "trimming leaves",
    class = "equipoise_warning_weight_failed"
  )
  alone <- psweight(z ~ x1, data, "y")
  expect_equal(unname(vcov(fit)), matrix(c(NA, NA, NA, vcov(alone)), 2))
  expect_equal(unname(coef(fit)), c(NA, unname(coef(alone))))
  expect_error(update(fit, weight = tilt_trim(0.4999)), class = "equipoise_error_weight_failed")
  expect_error(update(fit, weight = tilt_custom(function(e) 0 * e)), "no row of")
  expect_error(psweight(z ~ x1, data, replace(y, 2, 1e300) ~ 1), "too large", class = "equipoise_error")
  expect_error(update(fit, weight = tilt_custom(function(e) 1e300 * e)), "too large")
})

test_that("a subgroup that lacks an arm is named", {
  data$group[which(data$z == 1)[1:5]] <- "east"
  data$group[c(which(data$z == 1)[6:9], which(data$z == 0)[1])] <- "hill"
  texts <- notice_texts(z ~ x1, data, "y", c("ipw", "overlap"), by = "group")
  expect_match(texts, 'weights "ipw" and "overlap" in the subgroup "east": the arm "0" has no row')
  expect_match(texts, 'subgroup "hill": the arm "0" has only one row')
})

test_that("separation names its column, before or after trimming", {
  data$rare <- as.numeric(seq_len(400) %in% which(data$z == 1)[1:4])
  expect_match(notice_texts(z ~ x1 + rare, data, "y"), "Separation in the score model: .* by `rare`")
  expect_match(notice_texts(z ~ x1 + rare, data, "y", tilt_trim()), "`rare` from the score model after trimming")
  data$telling <- data$z + data$x2 / 10
  expect_match(notice_texts(z ~ telling, data, "y"), "the arms do not overlap")
  data$rare <- as.numeric(data$event == 1 & data$x2 > 1.5)
  expect_match(notice_texts(z ~ x1, data, event ~ rare), 'outcome model of the arm "1": .* by `rare`')
})

test_that("separation by a factor's first level, or by any others, names exactly those", {
  data$ward <- rep(c("a", "b", "c", "d"), 100)
  separated_by <- function(level) notice_texts(z ~ x1 + ward, transform(data, z = z * !ward %in% level), "y")
  expect_match(separated_by("a"), "by `ward` = \"a\".", fixed = TRUE)
  expect_match(separated_by(c("a", "b")), "by `ward` = \"a\" or \"b\".", fixed = TRUE)
  no_events <- transform(data, event = event * !ward %in% c("a", "c"))
  expect_match(notice_texts(z ~ x1, no_events, event ~ ward), "by `ward` = \"a\" or \"c\".", fixed = TRUE)
  expect_match(separated_by("c"), "by `ward` = \"c\".", fixed = TRUE)
})

test_that("a column that one arm's outcome model lacks is a warning, and one that all lack a message", {
  data$twice <- 2 * data$x1
  expect_message(psweight(z ~ x1, data, y ~ x1 + twice), "outcome models", class = "equipoise_message_aliased")
  data$treated_only <- data$z * data$x3
  expect_warning(psweight(z ~ x1, data, y ~ treated_only), 'arm "0"', class = "equipoise_warning_aliased")
})

test_that("a fit that did not converge is told once", {
  failed <- list(convergence = "failed", drifting = "dose")
  expect_match(divergence_notice(failed, NULL, "the score model", "treatment")[[1]]$text, "did not converge.*`dose`")
  expect_null(divergence_notice(failed, failed, "the score model", "treatment"))
})
