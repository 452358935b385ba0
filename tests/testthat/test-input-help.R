# The promises of help("equipoise-input"), through the public functions.

# The overlap estimate from glm() and weighted means, on clean data.
by_hand <- function(data, formula = z ~ age + site, outcome = data$y) {
  score <- stats::fitted(stats::glm(formula, stats::binomial(), data, control = list(epsilon = 1e-14)))
  treated <- data$z == 1
  stats::weighted.mean(outcome[treated], 1 - score[treated]) - stats::weighted.mean(outcome[!treated], score[!treated])
}

quiet_fit <- function(data, formula = z ~ age + site, outcome = "y", ...) {
  suppressMessages(psweight(formula, data, outcome = outcome, ...))
}
estimate_of <- function(...) unname(coef(quiet_fit(...)))
figures_of <- function(...) unlist(tidy(quiet_fit(...))[c("estimate", "std.error")])

test_that("tibbles, grouped tibbles and data.tables give the data frame's result, and are left as they were", {
  skip_if_not_installed("dplyr")
  skip_if_not_installed("data.table")
  data <- input_data()
  table <- data.table::as.data.table(data)
  for (container in list(dplyr::as_tibble(data), dplyr::group_by(data, site), table)) {
    expect_equal(estimate_of(container), by_hand(data))
  }
  expect_identical(as.data.frame(table), data)
  fit <- quiet_fit(table)
  data.table::set(table, 1:50, "y", 0)
  expect_equal(unname(coef(update(fit, level = 0.9))), by_hand(data))
})

test_that("odd names and matrix columns work, and stay as they are", {
  data <- input_data()
  odd <- stats::setNames(data[c("z", "age", "site", "y")], c("r\u00e9gime {z}", "age `now`", "5% <site>", "y ~ 1"))
  fit <- quiet_fit(odd, eval(call("~", as.symbol(names(odd)[[1L]]), quote(.))), "y ~ 1")
  expect_equal(unname(coef(fit)), by_hand(data))
  expect_equal(predict(fit, odd[1:3, 2:3]), fitted(fit)[1:3], ignore_attr = TRUE)
  expect_output(print(fit), "gime {z}", fixed = TRUE)
  data$m <- cbind(data$age, data$bmi)
  expect_equal(estimate_of(data, z ~ m), by_hand(data, z ~ age + bmi))
})

test_that("calls from lapply(), a function and a pipe can be updated anywhere, and after saveRDS()", {
  data <- input_data()
  from_function <- function(rows, degree) {
    outside <- rows$bmi
    psweight(z ~ poly(age, degree) + outside, rows)
  }
  fits <- list(
    lapply(list(data), psweight, formula = z ~ poly(age, 2) + bmi)[[1L]], from_function(data, 2L),
    data |> psweight(formula = z ~ poly(age, 2) + bmi)
  )
  for (fit in unserialize(serialize(fits, NULL))) {
    expect_equal(unname(coef(ps_estimate(fit, "y"))), by_hand(data, z ~ poly(age, 2) + bmi))
    wider <- update(fit, . ~ . + site, outcome = "y")
    expect_equal(unname(coef(wider)), by_hand(data, z ~ poly(age, 2) + bmi + site))
  }
})

test_that("every type of covariate gives the result of its plain version", {
  skip_if_not_installed("haven")
  skip_if_not_installed("bit64")
  data <- input_data()
  ages <- list(
    as.Date("2020-01-01") + data$age, as.POSIXct("2020-01-01", tz = "UTC") + data$age, bit64::as.integer64(data$age),
    as.difftime(data$age, units = "weeks"), haven::labelled(data$age, c(adult = 21))
  )
  for (age in ages) expect_equal(estimate_of(replace(data, "age", list(age))), by_hand(data))
  expect_equal(estimate_of(transform(data, site = ordered(site))), by_hand(data))
  spss <- data
  spss$age <- haven::labelled_spss(c(-9, haven::tagged_na("a"), data$age[-(1:2)]), na_range = c(-9, -1))
  expect_equal(estimate_of(spss), by_hand(data[-(1:2), ]))
})

test_that("no coding of the treatment turns the sign", {
  data <- input_data()
  pair <- function(control, treated) c(control, treated)[data$z + 1L]
  codings <- list(
    pair(-1, 1), pair(FALSE, TRUE), pair("Untreated", "Treated"), factor(pair("Placebo", "Drug")), factor(data$z, 1:0),
    factor(pair("usual", "new"), c("usual", "other", "new")), ifelse(data$z == 1, c("Yes", "yes "), "No")
  )
  for (coding in codings) expect_equal(estimate_of(transform(data, z = coding)), by_hand(data))
  expect_refused(quiet_fit(transform(data, z = pair(2, 1))), "treated")
  expect_equal(estimate_of(transform(data, z = pair(2, 1)), treated = 1), by_hand(data))
})

test_that("two-valued outcomes give the risk of the event that the result names", {
  data <- input_data()
  high <- data$y > 3
  expected <- by_hand(data, outcome = high)
  expect_equal(estimate_of(transform(data, y = high)), expected)
  expect_equal(estimate_of(transform(data, y = factor(high, c(TRUE, FALSE), c("yes", "no")))), expected)
  design <- quiet_fit(transform(data, y = ifelse(high, "dead", "alive")), outcome = NULL)
  fit <- ps_estimate(design, "y", event = "alive")
  expect_equal(unname(coef(fit)), -expected)
  expect_output(print(fit), "alive")
})

test_that("empty rows, empty strings and NaN are dropped, and results line up with the data", {
  data <- input_data()
  gappy <- transform(data, site = replace(as.character(site), 1L, ""), age = replace(age, 2L, NaN))[c(1:120, NA), ]
  fit <- quiet_fit(gappy)
  expect_equal(unname(coef(fit)), by_hand(data[-(1:2), ]))
  expect_identical(which(is.na(weights(fit))), c(1L, 2L, 121L))
  expect_equal(predict(fit, gappy), fitted(fit), ignore_attr = TRUE)
  expect_refused(predict(fit, transform(data, site = "south")), "new_level")
  expect_refused(ps_estimate(fit, "age"), "two_roles")
})

test_that("constant and duplicate columns are dropped and named", {
  data <- transform(input_data(), same = "a", seven = 7, months = 12 * age)
  said <- testthat::evaluate_promise(psweight(z ~ age + same + seven + months + site, data, outcome = "y"))
  expect_equal(unname(coef(said$result)), by_hand(data))
  for (name in c("same", "seven", "months")) expect_match(toString(c(said$messages, said$warnings)), name)
})

test_that("a factor may be left with one level by trimming, a subgroup or a bootstrap draw", {
  data <- input_data()
  data$rare <- factor(seq_len(120L) %in% c(which(data$z == 1)[1:11], which(data$z == 0)[[1L]]))
  score <- stats::fitted(stats::glm(z ~ age + rare, stats::binomial(), data))
  kept <- data[score >= 0.2 & score <= 0.8, ]
  expect_true(all(kept$rare == "FALSE"))
  refit <- stats::fitted(stats::glm(z ~ age, stats::binomial(), kept))
  expected <- stats::weighted.mean(kept$y, kept$z / refit) - stats::weighted.mean(kept$y, (1 - kept$z) / (1 - refit))
  expect_equal(estimate_of(data, z ~ age + rare, weight = tilt_trim(0.2)), expected, tolerance = 1e-6)

  expected <- vapply(split(data, data$site), by_hand, 0, z ~ age, USE.NAMES = FALSE)
  expect_equal(estimate_of(data, by = "site"), expected)

  data$pair <- seq_len(120L) %in% c(which(data$z == 1)[[1L]], which(data$z == 0)[[1L]])
  withr::local_seed(1L)
  ratio <- figures_of(data, z ~ age + pair, variance = variance_bootstrap(400L)) / figures_of(data, z ~ age + pair)
  expect_equal(unname(ratio), c(1, 1), tolerance = 0.1)
})

test_that("separation is named, and one weight's failure spares the others", {
  data <- input_data()
  said <- testthat::evaluate_promise(estimate_of(transform(data, leak = z + age / 100), z ~ leak))
  expect_identical(said$result, NA_real_)
  expect_match(said$warnings[[1L]], "leak")
  data$rare <- data$z == 1 & data$age > 65
  expect_warning(found <- estimate_of(data, z ~ age + rare), "rare", class = "equipoise_warning")
  expect_equal(found, by_hand(data[!data$rare, ], z ~ age), tolerance = 1e-6)
  expect_warning(fit <- quiet_fit(data, weight = list(tilt_trim(0.4999), "overlap")), class = "equipoise_warning")
  expect_equal(unname(coef(fit)), c(NA, by_hand(data)))
})

test_that("extreme scales keep six digits", {
  data <- transform(input_data(), year = 1960 + age, y = round(1024 * y) / 1024)
  for (outcome in list("y", y ~ age)) {
    expected <- figures_of(data, outcome = outcome, weight = c("ipw", "overlap"))
    changed <- list(transform(data, age = age * 1e9), transform(data, age = age * 1e-9), transform(data, y = y + 1e9))
    for (other in changed) {
      expect_equal(figures_of(other, outcome = outcome, weight = c("ipw", "overlap")) / expected, expected^0,
                   tolerance = 1e-6)
    }
  }
  cubed <- figures_of(data, z ~ year + I(year^2) + I(year^3))
  expect_equal(cubed[["estimate"]], by_hand(data, z ~ poly(year, 3)), tolerance = 1e-6)
  expect_equal(cubed, figures_of(data, z ~ poly(year, 3)), tolerance = 1e-6)
})

test_that("threaded calls work in forked children, after one in the parent", {
  skip_on_cran()
  skip_on_os("windows")
  withr::local_options(equipoise.threads = 2L)
  data <- input_data(20000L)
  expected <- estimate_of(data)
  expect_identical(parallel::mclapply(1:2, function(i) estimate_of(data), mc.cores = 2L), list(expected, expected))
})

test_that("running out of memory leaks nothing", {
  skip_on_cran()
  data <- input_data(50000L)
  before <- gc()["Vcells", ] # megabytes are in places 2 (used) and 4 (the heap, below which no limit can be set)
  limit <- before[[4L]] + 50
  weights <- lapply(seq_len(2 * limit / 0.4) / 1e5, tilt_trim, refit = FALSE) # each takes 0.4 MB
  unlimited <- mem.maxVSize()
  withr::defer(mem.maxVSize(unlimited))
  mem.maxVSize(limit)
  expect_error(psweight(z ~ age, data, weight = weights), "memory")
  mem.maxVSize(unlimited)
  expect_lt(gc()[["Vcells", 2L]] - before[[2L]], 20)
})
