local_small_samples()

test_that("each weight's h is the core's, and its slope is the derivative of h", {
  eta <- c(-30, -8, -1, -0.01, 0.3, 2, 12, 30)
  data <- data.frame(z = rep(0:1, 4), e = plogis(eta))
  at <- function(code, eta) rep_len(eval(code, list(eta = eta, e = plogis(eta), f = plogis(-eta))), length(eta))
  for (name in c("ipw", "treated", "control", "overlap", "matching", "entropy")) {
    shape <- tilt_definitions[[name]]$shape
    core <- weights(psweight(z ~ 1, data[1:7, ], weight = name, score = score_given("e")))
    core <- core * ifelse(data$z, data$e, 1 - data$e)[1:7]
    expect_each_close(at(shape$h, eta)[1:7], core, 1e-9)
    inner <- eta[2:7]
    numerical <- (at(shape$h, inner + 1e-4) - at(shape$h, inner - 1e-4)) / 2e-4 / dlogis(inner)
    expect_equal(at(shape$slope, inner), numerical, tolerance = 1e-6)
  }
})

test_engines("scores on a threshold or a kink are treated as in memory", engines = quick_engines, {
  data <- data.frame(
    group = rep(c("a", "b", "c"), each = 20), z = c(rep(0:1, c(18, 2)), rep(0:1, 10), rep(0:1, c(5, 15)))
  )
  data$y <- sin(1:60) + data$z
  expect_same_fit(fit_both(con, z ~ group, data, "y", list("matching", tilt_trim(0.1), tilt_trim(0.25))))
})

test_engines("a weight that fails leaves the others", engines = quick_engines, {
  data <- database_cohort()
  table <- lazy_copy(con, data)
  fits <- suppressWarnings(fit_both(con, z ~ age, data, "y", list(tilt_trim(0.49999), "overlap"), table = table))
  expect_same_fit(fits)
  expect_same_plots(fits)
  expect_equal(ps_balance(fits$database, ks = FALSE), ps_balance(fits$memory, ks = FALSE), tolerance = 1e-7)
  expect_error(
    suppressMessages(psweight(z ~ age, table, "y", tilt_trim(0.49999))), class = "equipoise_error_weight_failed"
  )
})

test_engines("an inverse weight beyond the range of the sums fails, and is not capped", engines = quick_engines, {
  data <- transform(database_cohort(gaps = FALSE), shift = ifelse(id == 1, 300 * (1 - 2 * z), 0))
  table <- lazy_copy(con, data)
  expect_warning(fit <- psweight(z ~ age + offset(shift), table, "y", c("ipw", "overlap")), "too large")
  expect_identical(is.na(coef(fit)), c(ipw = TRUE, overlap = FALSE))
  expect_each_close(coef(fit)[2], coef(psweight(z ~ age + offset(shift), data, "y")))
})
