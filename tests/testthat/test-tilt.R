local_small_samples()

data <- stack_data()
model <- z ~ x1 + x2 + x3
scores <- unname(fitted(glm(model, binomial, data, control = list(epsilon = 1e-14))))
ipw <- ifelse(data$z == 1, 1 / scores, 1 / (1 - scores))

test_that("tilts have labels that tell them apart", {
  weights <- list(
    "ATE", "Stabilised", "att", "ATC", "OW", "atm", "EW", tilt_trim(), tilt_trim(0.05, FALSE), tilt_trim("optimal"),
    tilt_trim_quantile(), tilt_truncate(), tilt_truncate(alpha = 0.1), tilt_beta(), tilt_trapezoid(), tilt_custom(sqrt),
    mine = "overlap"
  )
  expect_named(as_tilts(weights), c(
    "ipw", "stabilized", "treated", "control", "overlap", "matching", "entropy", "trim(0.1)", "trim(0.05, no refit)",
    "trim(optimal)", "trim_quantile(0.05)", "truncate(0.99)", "truncate(alpha = 0.1)", "beta(3)", "trapezoid(3)",
    "custom", "mine"
  ))
  expect_named(study_weights(), c("IPW", "IPW(0.05)", "IPW(0.1)", "IPW(0.15)", "OW", "MW", "EW"))
  expect_identical(as_tilts(c("ipw", cut = tilt_trim(0.2))), as_tilts(list("ipw", cut = tilt_trim(0.2))))
})

test_that("bad tilts are refused", {
  calls <- expression(
    tilt_trim(0.5), tilt_trim(-0.1), tilt_trim("best"), tilt_trim(refit = NA), tilt_trim(c(0.1, 0.2)),
    tilt_trim(alpah = 0.1), tilt_trim_quantile(0.95), tilt_truncate(0.01), tilt_truncate(0.9, alpha = 0.1),
    tilt_truncate(alpha = 0.9), tilt_beta(1), tilt_trapezoid(1), tilt_custom(), tilt_custom(1), tilt_custom(sqrt, 1),
    as_tilts("trim"), as_tilts(list(1)), as_tilts(c("ipw", "ATE")), as_tilts(c(unweighted = "ipw"))
  )
  for (call in calls) expect_error(eval(call), class = "equipoise_error_argument", label = deparse(call))
})

test_that("optimal trimming finds Crump's threshold", {
  crump <- function(e, s) {
    g <- 1 / (e * (1 - e))
    grid <- seq(1e-5, 0.3, by = 1e-5)
    Find(function(alpha) {
      limit <- 1 / (alpha * (1 - alpha))
      limit <= 2 * weighted.mean(g[g <= limit], s[g <= limit])
    }, grid)
  }
  for (column in list(NULL, "s")) {
    s <- if (is.null(column)) rep(1, nrow(data)) else data$s
    fit <- psweight(model, data, "y", tilt_trim("optimal"), sampling_weights = column)
    alpha <- crump(fitted(fit), s)
    expect_lt(abs(fit$weighting$threshold[[1]] - alpha), 1e-5)
    expect_matches_stack(fit, stack_analysis(model, data, y ~ 1, list(stack_trim(alpha)), s = s))
  }
  # With good overlap no row is dropped.
  fit <- psweight(z ~ x3, data, "y", list("ipw", tilt_trim("optimal")))
  expect_identical(tidy(fit)$n, c(400L, 400L))
  expect_identical(coef(fit)[[2]], coef(fit)[[1]])
})

test_that("quantile trimming keeps the rows between the arms' quantiles", {
  between <- scores >= quantile(scores[data$z == 1], 0.05) & scores <= quantile(scores[data$z == 0], 0.95)
  fit <- psweight(model, data, "y", list(tilt_trim_quantile(), tilt_trim_quantile(refit = FALSE)))
  expect_identical(weights(fit) > 0, between)
  keep <- function(e, arm) between
  references <- list(stack_weight(keep = keep, refit = TRUE), stack_weight(keep = keep))
  expect_matches_stack(fit, stack_analysis(model, data, y ~ 1, references))
  # The usual way by hand: drop the rows, and start again.
  expect_equal(unname(coef(fit)[1]), unname(coef(psweight(model, data[between, ], "y", "ipw"))))
})

test_that("with several arms, every score must reach its own arm's quantile", {
  keep <- function(e, arm) Reduce(`&`, lapply(1:3, function(k) e[, k] >= quantile(e[arm == k, k], 0.04)))
  expect_matches_stack(
    psweight(arm ~ x1 + x2, data, "y", tilt_trim_quantile(0.04)),
    stack_analysis(arm ~ x1 + x2, data, y ~ 1, list(stack_weight(keep = keep, refit = TRUE)))
  )
})

test_that("quantiles count sampling weights", {
  # Against the rows written out as many times as they weigh. The definitions may differ by one row's weight.
  data$copies <- ceiling(data$s)
  fit <- psweight(model, data, weight = tilt_trim_quantile(0.2), sampling_weights = "copies")
  treated <- rep(fitted(fit), data$copies * data$z)
  expect_lt(abs(mean(treated < fit$weighting$threshold[[2]]) - 0.2), 5 / length(treated))
  skewed <- psweight(model, transform(data, s = 1 + 20 * (x1 > 0)),
    weight = tilt_trim_quantile(0.2), sampling_weights = "s", score = score_given(scores)
  )
  expect_gt(skewed$weighting$threshold[[2]], quantile(scores[data$z == 1], 0.3))
})

test_that("truncation caps the weights, or clips the scores", {
  fit <- psweight(model, data, "y", list(tilt_truncate(0.95), tilt_truncate(alpha = 0.1), tilt_truncate(1)))
  clipped <- pmin(pmax(scores, 0.1), 0.9)
  expect_equal(weights(fit, 1), pmin(ipw, quantile(ipw, 0.95)))
  expect_equal(weights(fit, 2), ifelse(data$z == 1, 1 / clipped, 1 / (1 - clipped)))
  expect_equal(weights(fit, 3), ipw)
  capped <- stack_weight(limits = function(w) c(0, quantile(w, 0.95)))
  expect_matches_stack(update(fit, weight = tilt_truncate(0.95)), stack_analysis(model, data, y ~ 1, list(capped)))
  expect_match(format(fit), "biased", all = FALSE)
})

test_that("a score that sits on the threshold is kept", {
  # The scores are 0.1, 0.5 and 0.9.
  cells <- data.frame(cell = rep(c("a", "b", "c"), each = 10), z = rep(1:10, 3) <= rep(c(1, 5, 9), each = 10))
  fit <- psweight(z ~ cell, cells, weight = list(tilt_trim(0.1), tilt_trim(0.1001, refit = FALSE)))
  expect_identical(tidy(fit)$n, c(30L, 10L))
})

test_that("beta and trapezoid weights meet the others at their limits", {
  fit <- psweight(model, data, "y", list("overlap", "matching", "ipw"))
  limits <- update(fit, weight = list(tilt_beta(2), tilt_trapezoid(1.5), tilt_trapezoid(1e6)))
  expect_equal(unname(coef(limits)), unname(coef(fit)))
  expect_equal(unname(vcov(limits)), unname(vcov(fit)))
})

test_that("weights stay accurate where a score rounds to 1", {
  far <- data.frame(z = c(0, 1, 0, 1, 0, 1), eta = c(0, 0, 0, 0, 45, 45))
  fit <- psweight(z ~ 1 + offset(eta), rbind(far, transform(far, z = 1 - z, eta = -eta)),
    weight = c("overlap", "matching", "entropy")
  )
  expect_equal(weights(fit, "overlap")[6] / exp(-45), 1)
  expect_equal(weights(fit, "matching")[6] / exp(-45), 1)
  expect_equal(weights(fit, "entropy")[5], 46)
})

test_that("trimming can be followed by another weight", {
  data <- stack_data()
  after <- function(name, refit = TRUE) {
    replace(stack_named_weights[[name]], c("keep", "refit"), list(stack_trim(0.1)$keep, refit))
  }
  weights <- list(
    tilt_trim(weight = "overlap"), tilt_trim(refit = FALSE, weight = "ATT"), tilt_trim(weight = tilt_custom(identity))
  )
  fit <- psweight(z ~ x1 + x2, data, "y", weights)
  expect_matches_stack(fit, stack_analysis(
    z ~ x1 + x2, data, y ~ 1, list(after("overlap"), after("treated", FALSE), after("treated"))
  ))
  expect_identical(tidy(fit)$weight, c("trim(0.1, overlap)", "trim(0.1, no refit, treated)", "trim(0.1, custom)"))
  expect_identical(tidy(fit)$estimand, c("trimmed ATO", "trimmed ATT", "trimmed WATE"))
  expect_match(format(fit), "trimmed ATT: the effect in the treated, among", all = FALSE)
  curve <- tilt_curves(fit, 1, 1, cbind(c(0.95, 0.7), c(0.05, 0.3)), c(0.5, 0.5))
  expect_equal(curve, list(h = c(0, 0.21), weights = rbind(0, c(0.3, 0.7))))

  kept <- data[weights(update(fit, weight = tilt_trim_quantile())) > 0, ]
  trimmed <- update(fit, weight = c("ipw", tilt_trim_quantile(weight = "matching")))
  expect_equal(coef(trimmed)[[2]], coef(update(fit, data = kept, weight = "matching"))[[1]])
  expect_identical(tilt_trim(weight = "ate"), tilt_trim())
  expect_error(tilt_trim(weight = tilt_truncate()), "can't trim or truncate")
  expect_error(psweight(arm ~ x1, data, weight = tilt_trim(weight = "control")), class = "equipoise_error_combination")
})
