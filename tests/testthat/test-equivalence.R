test_that("a survey design with equal weights gives the data frame's result, but for n / (n - 1)", {
  skip_on_cran()
  skip_if_not_installed("survey")
  for_each_case(20, function(case) {
    n <- nrow(case$data)
    design <- survey::svydesign(~1, weights = rep(1, n), data = case$data)
    expect_equivalent_fits(case, fit_case(case, design), fit_case(case), inflation = n / (n - 1))
  })
})

test_that("frequency weights give the result of the expanded rows", {
  skip_on_cran()
  for_each_case(20, function(case) {
    table <- transform(case$data, people = withr::with_seed(1, rpois(nrow(case$data), 1.5)))
    expanded <- table[rep(seq_len(nrow(table)), table$people), ]
    missing <- if (grepl("noise", case$label, fixed = TRUE)) "indicator" else "drop"
    expect_equivalent_fits(
      case, fit_case(case, table, frequency_weights = "people", missing = missing),
      fit_case(case, expanded, missing = missing)
    )
  })
})

test_engines("a table gives the result that it gives after collect()", {
  skip_on_cran()
  for_each_case(if (engine == "Spark") 12 else 25, function(case) {
    # A decimal has no NaN.
    for (name in names(case$stored)[startsWith(as.character(case$stored), "DECIMAL")]) {
      case$data[[name]][is.nan(case$data[[name]])] <- NA
    }
    cast <- function(name, type) dbplyr::sql(sprintf("CAST(%s AS %s)", name, type))
    table <- dplyr::mutate(lazy_copy(con, case$data), !!!Map(cast, names(case$stored), case$stored))
    expect_equivalent_fits(case, fit_case(case, table), fit_case(case, dplyr::collect(table)))
  })
})
