# The table of ?equipoise-combinations is read from the manual itself, and each of its claims is tried.

read_combinations <- function() {
  file <- test_path("..", "..", "man", "equipoise-combinations.Rd")
  page <- if (file.exists(file)) tools::parse_Rd(file) else tools::Rd_db("equipoise")[[basename(file)]]
  skip_if(is.null(page), "The manual is not installed.")
  lines <- grep("\\tab ", strsplit(paste(as.character(page), collapse = ""), "\n")[[1]], fixed = TRUE, value = TRUE)
  cells <- trimws(do.call(rbind, strsplit(gsub('\\\\cr|\\\\code|[{}"]', "", lines), "\\tab", fixed = TRUE)))
  structure(sub(" .*", "", cells[-1, -1]), dimnames = list(cells[-1, 1], cells[1, -1]))
}

claims <- read_combinations()
data <- transform(stack_data(), e = plogis(x1), a = 0.3, b = plogis(x1) * 0.7, c = plogis(-x1) * 0.7)
even_learner <- function(x, treatment, new_x, weights) {
  odds <- exp(outer(new_x$x1, c(0, 1, -1)[seq_len(nlevels(treatment))]) / 3)
  odds / rowSums(odds)
}

# Each option as the arguments that it sets.
settings <- list(
  `Several arms` = list(treatment = "arm", treated = "b"),
  `Time to event` = list(response = "Surv(y, event)"),
  `Binary outcome` = list(response = "event"),
  `Outcome model` = list(augment = "x1"),
  `Ratio, odds ratio` = list(effect = c("ratio", "odds_ratio")),
  `Horvitz-Thompson` = list(normalize = FALSE),
  `Named weights but control` = list(weight = c("ipw", "stabilized", "treated", "overlap", "matching", "entropy")),
  `Weight control` = list(weight = "control"),
  `Trimming at a number` = list(weight = tilt_trim(0.1)),
  `Optimal trimming` = list(weight = tilt_trim("optimal")),
  `Quantile trimming` = list(weight = tilt_trim_quantile(0.02)),
  `Truncation, custom tilt` = list(weight = list(tilt_truncate(), tilt_custom(function(e) as.matrix(e)[, 1]))),
  `Beta, trapezoid` = list(weight = list(tilt_beta(), tilt_trapezoid())),
  `Probit score` = list(score = "probit"),
  `Offset in the score` = list(offset = "offset(x3 / 2)"),
  `Given scores` = list(score = "given"),
  Learner = list(score = score_learner(even_learner, folds = 2)),
  `Variance zhou2020` = list(variance = "zhou2020"),
  `Variance fixed` = list(variance = "fixed"),
  Bootstrap = list(variance = variance_bootstrap(4)),
  `Bootstrap, percentile` = list(variance = variance_bootstrap(4, interval = "percentile")),
  Clusters = list(cluster = "site"),
  `Sampling weights` = list(sampling_weights = "s"),
  Subgroups = list(by = "x3")
)

is_refused <- function(options, kind) {
  columns <- c(options, kind, if (any(c("Given scores", "Learner") %in% options)) "Outside score")
  any(claims[options, intersect(columns, colnames(claims))] == "no")
}

are_alternatives <- function(options) anyDuplicated(unlist(lapply(settings[options], names))) > 0

run_options <- function(options, data) {
  set <- unlist(unname(settings[options]), recursive = FALSE)
  treatment <- set[["treatment"]] %||% "z"
  if (identical(set$score, "given")) set$score <- score_given(if (treatment == "z") "e" else c("a", "b", "c"))
  response <- set$response %||% if (is.null(set$effect)) "y" else "event"
  formulas <- list(
    formula = reformulate(c("x1", "x2", set$offset), treatment), data = data,
    outcome = as.formula(paste(response, "~", set$augment %||% "1"))
  )
  do.call(psweight, c(formulas, set[setdiff(names(set), c("treatment", "response", "augment", "offset"))]))
}

expect_as_claimed <- function(sets, data, kind = NULL) {
  sets <- Filter(Negate(are_alternatives), sets)
  names(sets) <- vapply(sets, paste, "", collapse = " + ")
  refused <- function(error) "refused"
  found <- vapply(sets, function(options) {
    tryCatch(if (all(tidy(run_options(options, data))$std.error > 0)) "works" else "no variance",
      equipoise_error_combination = refused, equipoise_error_database_unsupported = refused,
      equipoise_error_survival = refused, error = conditionMessage, warning = conditionMessage
    )
  }, "")
  expect_identical(found, ifelse(vapply(sets, is_refused, TRUE, kind), "refused", "works"))
}

# Random sets to which no further option can be added without a refusal.
fullest_sets <- function(count, kind = NULL) {
  add <- function(set, option) {
    more <- c(set, option)
    if (are_alternatives(more) || is_refused(more, kind)) set else more
  }
  replicate(count, Reduce(add, sample(names(settings)), character()), simplify = FALSE)
}

expect_column <- function(data, kind, count = 8) {
  withr::local_seed(1)
  expect_as_claimed(c(as.list(names(settings)), fullest_sets(count, kind)), data, kind)
}

test_that("the table lists the options that are tried here", {
  expect_identical(rownames(claims), names(settings))
  expect_setequal(claims, c("yes", "no", "-"))
})

test_that("every pair of options, and many at once, do as the table says", {
  skip_on_cran()
  withr::local_seed(1)
  expect_as_claimed(utils::combn(names(settings), 2, simplify = FALSE), data)
  expect_column(data, NULL, 25)
})

test_that("survey designs do as the table says", {
  skip_if_not_installed("survey")
  design <- survey::svydesign(~site, strata = ~stratum, weights = ~s, data = data)
  expect_column(design, "Survey design")
  replicated <- withr::with_seed(1, survey::as.svrepdesign(design, "subbootstrap", replicates = 4))
  expect_column(replicated, "Replicate weights")
})

test_that("imputed data do as the table says", {
  skip_if_not_installed("mice")
  data$x2[1:20] <- NA
  imputed <- suppressWarnings(mice::mice(data, m = 2, maxit = 1, method = "sample", printFlag = FALSE, seed = 1))
  expect_column(imputed, "Imputed")
})

test_engines("a database table does as the table says", engines = "DuckDB", {
  skip_on_cran()
  expect_column(lazy_copy(con, data), "Database", 2)
})

test_that("the help's way to a rate ratio gives the weighted Poisson model's", {
  counts <- psweight(z ~ x1 + x2, stack_data(), "count", effect = "ratio")
  times <- update(counts, outcome = "exposure")
  rates <- glm(count ~ z + offset(log(exposure)), quasipoisson, stack_data(), weights = weights(counts))
  expect_equal(unname(coef(counts) - coef(times)), coef(rates)[["z"]], tolerance = 1e-6)
})
