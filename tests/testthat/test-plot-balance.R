test_that("the Love plot draws the table, with the worst covariate on top", {
  fit <- psweight(z ~ count + x + g, cohort_rows(), weight = c("ipw", "matching"))
  balance <- ps_balance(fit, squares = TRUE)
  plot <- plot(fit, squares = TRUE, threshold = 0.2)
  expect_equal(geom_data(plot, "GeomPoint")$x, abs(balance$smd))
  unweighted <- balance[balance$weight == "unweighted", ]
  expect_identical(levels(plot$data$covariate), unweighted$covariate[order(abs(unweighted$smd))])
  expect_identical(geom_data(plot, "GeomVline")$xintercept, 0.2)
  expect_identical(geom_data(plot(fit, threshold = NULL), "GeomVline")$xintercept, 0)
  few <- plot(fit, top = 1, weight = "ipw")$data
  expect_identical(paste(few$covariate, few$weight), c("x unweighted", "x ipw"))
})

test_that("long names wrap only while there is room", {
  data <- cohort_rows()
  name <- "History of congestive heart failure in the year before the index date"
  data[[name]] <- data$s
  data$many <- factor(rep_len(1:60, 400))
  fit <- psweight(z ~ x, data)
  expect_false(name %in% drawn_text(plot(fit, covariates = name)))
  expect_true(name %in% drawn_text(plot(fit, covariates = c(name, "many"))))
})

test_that("several arms show the largest difference", {
  fit <- psweight(arm ~ x + count, cohort_rows(), weight = "ipw")
  balance <- ps_balance(fit)
  largest <- tapply(abs(balance$smd), balance[c("covariate", "weight")], max)
  expect_equal(geom_data(plot(fit), "GeomPoint")$x, c(largest[c("x", "count"), c("unweighted", "ipw")]))
})

test_that("lines run to the least balanced imputation", {
  skip_if_not_installed("mice")
  fit <- psweight(z ~ x, imputed_cohort(), weight = "ipw")
  expect_equal(geom_data(plot(fit), "GeomLinerange")$xmax, ps_balance(fit)$smd_max)
})

test_that("many weights get lines between the covariates, so that each point has its row", {
  fit <- psweight(z ~ x + count + s, cohort_rows(), weight = c("ipw", "overlap", "matching"))
  expect_identical(as.double(geom_data(plot(fit), "GeomHline")$yintercept), c(1.5, 2.5))
  expect_equal(sort(round(as.double(geom_data(plot(fit), "GeomPoint")$y))), rep(1:3, each = 4))
})
