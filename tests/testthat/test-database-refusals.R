test_engines("what a database can't do is refused before the table is read", engines = "DuckDB", {
  table <- lazy_copy(con, database_cohort())
  calls <- list(
    list(score = "probit"), list(score = score_given("sampled")), list(variance = variance_bootstrap()),
    list(by = "region"),
    list(weight = tilt_trim("optimal")), list(weight = tilt_truncate()), list(weight = tilt_custom(sqrt)),
    list(outcome = y ~ age), list(outcome = Surv(y, smoker) ~ 1)
  )
  for (arguments in calls) {
    queries <- sent_queries(expect_error(
      do.call(psweight, c(list(z ~ age, table), arguments)), "not available for a database",
      class = "equipoise_error_database_unsupported"
    ))
    expect_length(queries, 0)
  }
})

test_engines("nothing brings the rows into R", engines = "DuckDB", {
  fit <- psweight(z ~ age, lazy_copy(con, database_cohort(gaps = FALSE)), "y")
  for (f in c(weights, fitted, predict, function(fit) predict(fit, type = "link"))) {
    expect_error(f(fit), "augment", class = "equipoise_error_database_unsupported")
  }
  expect_error(ps_influence(fit), "database", class = "equipoise_error")
  expect_error(ps_table(fit, median = TRUE), class = "equipoise_error_database_unsupported")
})

test_that("a new argument is refused for a table unless its definition says otherwise", {
  expect_error(
    check_not_refused(define_argument(usage = "`new`"), "database"), "`new` is not available.*collect",
    class = "equipoise_error_database_unsupported"
  )
  # So it needs words for that, and must not count its default as a use.
  for (definition in Filter(function(entry) is_refused(entry, "database"), argument_definitions)) {
    expect_type(definition$usage, "character")
  }
  expect_no_error(check_combination(check_spec(list(formula = z ~ x)), "database"))
})

test_that("an effect that is not of means is refused, even if its definition doesn't say so", {
  expect_error(check_database_effects(list(effect_rmst(5))), "collect", class = "equipoise_error_database_unsupported")
  expect_no_error(check_database_effects(as_effects(c("difference", "ratio", "odds_ratio"))))
})
