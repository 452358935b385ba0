test_that("clusters are numbered by first appearance, whatever their type", {
  data <- input_data()
  clusters_of <- function(g) read_spec(cbind(data, g = g), cluster = "g")$cluster
  for (g in list(c(7.5, 2, 7.5), c("b", "B", "b "), factor(c("z", "a", "z")))) {
    expect_identical(clusters_of(g), rep(c(1L, 2L, 1L), 40L))
  }
  expect_refused(clusters_of("a"), "cluster")
  expect_refused(read_spec(data, cluster = 1), "argument")
  expect_refused(read_spec(data, cluster = c("site", "smoker")), "argument", "nested")
  expect_warning(clusters_of(3e16 + c(0, 8)), class = "equipoise_warning_long_codes")
  skip_if_not_installed("bit64")
  expect_identical(clusters_of(rep(bit64::as.integer64("9007199254740992") + 0:1, 60L)), rep(1:2, 60L))
})

test_that("subgroups are named by their values or labels", {
  data <- input_data()
  subgroups_of <- function(g, by = "g") read_spec(cbind(data, g = rep_len(g, 120L)), by = by)$subgroup
  expect_identical(subgroups_of(c(10, 9)), factor(rep(c(10, 9), 60L)))
  expect_identical(levels(subgroups_of(c("a", "B"))), c("B", "a"))
  expect_identical(levels(clean_subgroup(as.Date("2020-01-02") - 0:1, "g")), c("2020-01-01", "2020-01-02"))
  expect_identical(levels(clean_subgroup(with_labels(2:1, c(men = 1L, all = 2L)), "g")), c("men", "all"))
  expect_identical(as.character(subgroups_of(1:2, c("g", "site"))), paste(1:2, data$site, sep = ", "))
  expect_refused(clean_subgroup(1:3000, "g"), "limit")
})

test_that("sampling weights must be one set of numbers", {
  data <- cbind(input_data(), w = c("1,5", "2"))
  expect_refused(read_spec(data, sampling_weights = "w"), "text_numbers")
  expect_refused(read_spec(data, sampling_weights = "site"), "column_type")
  expect_refused(read_spec(data, sampling_weights = "bmi", survey_weights = data$bmi), "argument")
})

test_that("a one-sided formula names columns", {
  data <- transform(input_data(), g = 1:30, p = 0.5)
  expect_identical(
    tidy(suppressWarnings(psweight(z ~ age, data, ~y, cluster = ~g, sampling_weights = ~bmi, by = ~ smoker + site))),
    tidy(suppressWarnings(
      psweight(z ~ age, data, "y", cluster = "g", sampling_weights = "bmi", by = c("smoker", "site"))
    ))
  )
  fit <- psweight(z ~ age, data, "y", score = score_given(~p))
  expect_identical(vcov(update(fit, cluster = ~g)), vcov(update(fit, cluster = "g", score = score_given("p"))))
  for (cluster in c(~ factor(g), ~1, ~., g ~ 1)) expect_refused(update(fit, cluster = cluster), "argument")
  expect_refused(update(fit, outcome = ~ age + bmi), "formula")
})

test_that("long codes stay apart", {
  data <- input_data()
  data$short <- rep(0:2, 40L)
  expected <- function(...) unname(coef(suppressWarnings(psweight(data = data, outcome = "y", ...))))
  expect_apart <- function(plan) {
    data$plan <<- plan
    expect_equal(expected(z ~ age, by = "plan"), expected(z ~ age, by = "short"))
    expect_equal(expected(z ~ age + factor(plan)), expected(z ~ age + factor(short)))
    expect_equal(expected(plan ~ age), expected(short ~ age))
  }
  expect_apart(3e15 + data$short)
  skip_if_not_installed("bit64")
  expect_apart(bit64::as.integer64("30000000000000000") + data$short)
  expect_identical(levels(clean_subgroup(data$plan, "plan")), paste0("3000000000000000", 0:2))
})
