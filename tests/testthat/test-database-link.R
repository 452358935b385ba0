test_engines("a saved result holds no pointer, and all its summaries work without the table", engines = "DuckDB", {
  own <- connect_engine(engine)
  data <- database_cohort()
  table <- lazy_copy(own, data)
  fit <- suppressMessages(psweight(cohort_formula, table, "y", c("ipw", "overlap")))
  read <- function(fit) {
    types <- c("balance", "scores", "weights", "estimates", "tilt")
    plots <- lapply(types, function(type) ggplot2::layer_data(plot(fit, type)))
    list(
      format(fit), format(summary(fit)), tidy(fit), ps_balance(fit), ps_overlap(fit), ps_table(fit), predict(fit, data),
      plots
    )
  }
  before <- read(fit)
  referenced <- character()
  bytes <- serialize(fit, NULL, refhook = function(x) {
    referenced <<- c(referenced, if (is.environment(x)) ls(x) else typeof(x))
    NULL
  })
  expect_length(referenced, 0)

  DBI::dbDisconnect(own)
  expect_error(augment(fit), "closed or was lost", class = "equipoise_error_database_connection")
  other <- lazy_copy(con, data)
  psweight(stage > 1 ~ 1, other) # The session now forgets the closed table, as a new one never knew it.
  saved <- unserialize(bytes)
  expect_identical(read(saved), before)
  for (f in c(augment, update, function(fit) ps_estimate(fit, "died"), function(fit) ps_balance(fit, squares = TRUE))) {
    expect_error(f(saved), "no longer connected", class = "equipoise_error_database_connection")
  }
  expect_equal(tidy(suppressMessages(update(saved, data = other))), tidy(fit))
})

test_engines("an analysis draws no random numbers, and links a table once", engines = "DuckDB", {
  table <- lazy_copy(con, database_cohort(gaps = FALSE))
  withr::local_seed(1)
  seed <- .Random.seed
  expect_identical(psweight(z ~ age, table)$data, psweight(z ~ visits, table)$data)
  expect_identical(.Random.seed, seed)
})
