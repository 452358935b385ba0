test_that("clusters are numbered by first appearance, whatever their type", {
  data <- input_data()
  clusters_of <- function(g) read_spec(cbind(data, g = g), cluster = "g")$cluster
  for (g in list(c(7.5, 2, 7.5), c("b", "B", "b "), factor(c("z", "a", "z")))) {
    expect_identical(clusters_of(g), rep(c(1L, 2L, 1L), 40L))
  }
  expect_refused(clusters_of("a"), "cluster")
  expect_refused(read_spec(data, cluster = ~site), "argument")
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
  expect_refused(read_spec(data, sampling_weights = "bmi", design_weights = data$bmi), "argument")
})

test_that("given scores are put in the order of the arms", {
  data <- data.frame(z = c("b", "a"), arm = rep(c("a", "b", "c"), 2L), a = 0.2, b = 0.3, c = 0.5, p = 1:6 / 10)
  data$m <- as.matrix(data[c("c", "a", "b")])
  given <- function(scores, formula = arm ~ 1, ...) {
    read_spec(data, formula, score = list(name = "given", scores = scores), ...)$given_scores
  }
  for (scores in list(data$m, data[c("c", "a", "b")], "m", c("c", "b", "a"), c(b = "b", c = "c", a = "a"))) {
    expect_equal(given(scores, reference = "b")[1L, ], c(b = 0.3, a = 0.2, c = 0.5))
  }
  for (scores in list(data$p, "p", c(b = "p"), cbind(data$p), data.frame(b = data$p))) {
    expect_equal(given(scores, z ~ 1, treated = "b"), cbind(a = 1 - data$p, b = data$p))
  }
  for (scores in list(c(a = "p"), data.frame(a = data$p))) {
    expect_equal(given(scores, z ~ 1, treated = "b"), cbind(a = data$p, b = 1 - data$p))
  }
  expect_equal(suppressMessages(given(replace(data$p, 1L, NA), z ~ 1, treated = "b"))[, "b"], data$p[-1L])
  expect_refused(given(unname(data$m)), "scores", "named")
  expect_refused(given("p"), "scores")
  expect_refused(given(c(a = "a", b = "b", c = "p")), "scores", "sum to 1")
  expect_refused(given(0:5 / 10, z ~ 1, treated = "b"), "scores", "strictly")
  expect_refused(given(1:6 / 6, z ~ 1, treated = "b"), "scores", "strictly")
  expect_refused(given(0.5), "length")
})
