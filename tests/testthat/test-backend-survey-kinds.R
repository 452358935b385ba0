# Designs as surveys really give them, and what the back ends assume of the survey package.

skip_if_not_installed("survey")
local_small_samples()

api <- new.env()
utils::data(api, package = "survey", envir = api)
schools <- transform(api$apistrat, z = as.integer(awards == "Yes"), stratum = rep(1:50, each = 4))
stratified <- survey::svydesign(~1, strata = ~stype, weights = ~pw, data = schools)

# The survey package's own standard error of a difference in means, which is ours for a score with no covariates.
difference_error <- function(design) {
  design$variables$other <- 1 - design$variables$z
  totals <- survey::svytotal(~ z + other + I(z * api00) + I(other * api00), design)
  names(totals) <- c("n1", "n0", "y1", "y0")
  c(survey::SE(survey::svycontrast(totals, quote(y1 / n1 - y0 / n0))))
}

test_that("a srvyr design is the survey design underneath", {
  skip_if_not_installed("srvyr")
  design <- srvyr::as_survey_design(schools[c("z", "ell", "api00", "stype", "pw")], strata = stype, weights = pw)
  expected <- tidy(psweight(z ~ ell, stratified, "api00"))
  expect_equal(tidy(psweight(z ~ ell, design, "api00")), expected)
  expect_equal(tidy(suppressMessages(psweight(z ~ ., srvyr::group_by(design, stype), "api00"))), expected)
  expect_equal(
    vcov(psweight(z ~ ell, srvyr::filter(design, ell > 3), "api00", by = "stype")),
    vcov(psweight(z ~ ell, subset(stratified, ell > 3), "api00", by = "stype"))
  )
  expect_equal(
    vcov(psweight(z ~ ell, srvyr::as_survey_rep(design), "api00")),
    vcov(psweight(z ~ ell, survey::as.svrepdesign(stratified), "api00"))
  )
})

test_that("a PPS design has subgroups and incomplete rows", {
  skip_on_cran()
  schools$score <- replace(schools$api00, 1:5, NA)
  for (pps in list(survey::HR(), "overton", "brewer")) {
    design <- survey::svydesign(~1, fpc = ~ I(1 / pw), data = schools, pps = pps)
    found <- tidy(suppressMessages(psweight(z ~ 1, design, "score", by = "stype")))
    # A domain is the whole design with zeros outside it.
    expected <- vapply(c("E", "H", "M"), function(type) {
      inside <- schools$stype == type & !is.na(schools$score)
      part <- function(arm) {
        own <- inside & schools$z == arm
        own * (schools$api00 - weighted.mean(schools$api00[own], schools$pw[own])) / sum(schools$pw[own])
      }
      sqrt(c(vcov(survey::svytotal(part(1) - part(0), design))))
    }, 0)
    expect_equal(found$std.error, unname(expected))
    expect_equal(found$df, c(94, 49, 49))
  }
})

test_that("incomplete rows and subgroups leave lonely units as subset() does", {
  schools$score <- replace(schools$api00, schools$ell <= 20, NA)
  design <- survey::svydesign(~1, strata = ~stratum, weights = ~pw, data = schools)
  for (rule in c("average", "adjust", "fail")) {
    withr::local_options(survey.lonely.psu = rule, survey.adjust.domain.lonely = rule != "fail")
    suppressMessages(suppressWarnings({
      gaps <- tidy(psweight(z ~ 1, design, "score"))
      groups <- tidy(psweight(z ~ 1, design, "api00", by = "yr.rnd"))
      domains <- list(subset(design, ell > 20), subset(design, yr.rnd == "No"), subset(design, yr.rnd == "Yes"))
      errors <- vapply(domains, difference_error, 0)
    }))
    expect_equal(c(gaps$std.error, groups$std.error), errors)
    expect_equal(c(gaps$df, groups$df), vapply(domains, survey::degf, 0))
  }
})

test_that("a dot takes none of a design's columns, and all the others", {
  data <- transform(api$apiclus2, z = as.integer(awards == "Yes"), V1 = meals, half = pw / 2)
  data <- data[c("z", "ell", "V1", "api00", "dnum", "snum", "fpc1", "fpc2", "half")]
  taken <- function(design) all.vars(suppressMessages(psweight(z ~ ., design, "api00"))$spec$formula[[3L]])
  design <- survey::svydesign(~ dnum + snum, fpc = ~ fpc1 + fpc2, weights = ~ I(2 * half), data = data)
  expect_identical(taken(design), c("ell", "V1"))
  expect_identical(taken(subset(design, ell > 0)), c("ell", "V1"))
  plain <- survey::svydesign(~1, weights = ~pw, data = schools[1:150, c("z", "ell", "api00", "pw")])
  replicated <- survey::as.svrepdesign(plain, type = "JK1")
  expect_identical(taken(replicated), "ell")
  expect_message(suppressMessages(psweight(z ~ ., replicated), "equipoise_message_dot"), "don't say which columns")
})

test_that("a design's fields, and its subsets, are as the back end assumes", {
  design <- survey::svydesign(~ dnum + snum, fpc = ~ fpc1 + fpc2, data = api$apiclus2)
  expect_named(design$cluster, c("dnum", "snum"))
  expect_identical(colnames(design$fpc$popsize), c("fpc1", "fpc2"))
  expect_identical(c(design$has.strata, stratified$has.strata), c(FALSE, TRUE))
  expect_equal(survey_weights(design), api$apiclus2$pw, tolerance = 1e-6, ignore_attr = TRUE)
  # Units are numbered across the strata, even where the data's numbers start again.
  nested <- survey::svydesign(~ I(rep(1:2, 100)), strata = ~stratum, weights = ~pw, data = schools, nest = TRUE)
  expect_length(unique(nested$cluster[[1L]]), 100L)
  # A subset drops rows, unless the design is calibrated.
  inside <- schools$ell > 20
  calibrated <- survey::postStratify(stratified, ~awards, data.frame(awards = c("No", "Yes"), Freq = c(2000, 4194)))
  expect_length(stratified[inside, ]$prob, sum(inside))
  expect_identical(survey_weights(calibrated[inside, ]) > 0, inside)
  for (each in list(design, nested, calibrated[inside, ])) {
    expect_equal(backend_df(as_backend(each), Inf, NULL), survey::degf(each))
  }
})

test_that("replicate weights are as the back end assumes", {
  clusters <- survey::svydesign(~dnum, weights = ~pw, data = api$apiclus1)
  for (compress in c(TRUE, FALSE)) {
    design <- survey::as.svrepdesign(clusters, compress = compress, mse = compress)
    expect_identical(inherits(design$repweights, "repweights_compressed"), compress)
    expect_true(is_jackknife(design))
    # The "analysis" weights include the sampling weights, and `scale` and `rscales` multiply each squared deviation.
    weights <- as.matrix(weights(design, "analysis"))
    expect_equal(rowMeans(weights), survey_weights(design), ignore_attr = TRUE)
    means <- colSums(weights * api$apiclus1$api00) / colSums(weights)
    found <- survey::svymean(~api00, design)
    centre <- if (design$mse) coef(found)[[1L]] else mean(means)
    expect_equal(sum(design$scale * design$rscales * (means - centre)^2), c(vcov(found)))
  }
})
