# Random analyses, to see that every way of holding the same rows gives the same result.
#
# A "case" is a list: its `data`; the type in which a database is to store some columns, in `stored`; and the other
# `arguments` of psweight().

one_of <- function(choices) choices[[sample(length(choices), 1L)]]

# For each kind of column: its `values`, the `untidy` ones to strew among them, the types it may be `stored` in, and
# `terms` of it, in which it is called `x`.
column_kinds <- list(
  dose = list(
    values = function(n) round(runif(n, 0.5, 2), 1), untidy = c(NA, NaN), stored = c("REAL", "DECIMAL(6, 2)"),
    terms = alist(
      x, log(x), I(x^2), I(x > 1.2), I(x %in% c(0.7, 1.2, 1.9)), cut(x, c(0, 0.9, 1.4, 3)), pmin(x, 1.5), round(x),
      cut(x, c(0.6, 1.2, 2), right = FALSE, include.lowest = TRUE), I(x %% 0.5), ifelse(is.na(x), 1, x), cos(x)
    )
  ),
  visits = list(
    values = function(n) rpois(n, 4) - 2L, untidy = NA, stored = c("SMALLINT", "BIGINT"),
    terms = alist(
      x, I(x / 2L), I(x %/% 3L), factor(x %% 3L), abs(x), sign(x), factor(x, 1:3), I(x == 2), log2(x + 4),
      dplyr::coalesce(x, 0L), dplyr::between(x, 1L, 3L)
    )
  ),
  flag = list(values = function(n) runif(n) < 0.4, untidy = NA, terms = alist(x, factor(x), I(!x), as.numeric(x))),
  region = list(
    values = function(n) sample(c("north", "South", "\u00c9ire", "it's"), n, TRUE), untidy = c(NA, "", "  "),
    terms = alist(
      x, factor(x), relevel(factor(x), "north"), I(x == "it's"), I(x %in% c("north", "\u00c9ire")), nchar(x),
      I(tolower(x) == "\u00e9ire"), toupper(x), substr(x, 1, 1), factor(x, c("South", "north", "it's"))
    )
  ),
  answer = list(
    values = function(n) sample(c("yes", "no"), n, TRUE), untidy = c(NA, "YES", " no", "No "), terms = alist(x)
  ),
  category = list(
    values = function(n) factor(sample(c("low", "mid", "high"), n, TRUE), c("low", "mid", "high", "unused")),
    untidy = NA, terms = alist(x, I(x == "mid"), as.character(x))
  ),
  born = list(
    values = function(n) as.Date("2019-12-01") + sample(120L, n, TRUE), untidy = NA,
    terms = alist(
      x, I(x >= "2020-02-01"), I(x + 30 > as.Date("2020-03-01")), I(as.numeric(x - as.Date("2019-01-01")) %/% 7),
      cut(x, as.Date(c("2019-12-01", "2020-01-01", "2020-02-29", "2020-04-01")))
    )
  ),
  admitted = list(
    values = function(n) as.POSIXct("2020-03-01", "UTC") + 3600 * sample(400L, n, TRUE), untidy = NA,
    terms = alist(
      x, I(x > as.POSIXct("2020-03-08 03:00", "America/New_York")), I(x - 7200 <= as.POSIXct("2020-03-09", "UTC")),
      cut(x, as.POSIXct(c("2020-03-01", "2020-03-07", "2020-03-20"), "UTC"))
    )
  )
)

draw_case <- function(seed, n = 400L) {
  withr::local_seed(seed)
  kinds <- column_kinds[sample(length(column_kinds), 3L)]
  data <- as.data.frame(lapply(kinds, function(kind) kind$values(n)))
  risk <- rowSums(vapply(data, function(column) c(scale(xtfrm(factor(column)))), double(n))) / 3
  z <- runif(n) < plogis(risk - 0.3)
  data$arm <- one_of(list(z, as.integer(z), as.double(z), ifelse(z, "treated", "control")))
  y <- z + risk + rnorm(n)
  data$y <- one_of(list(y + 5, y > 0.5, as.integer(y > 0.5), ifelse(y > 0.5, "yes", "no"), rpois(n, exp(y / 2))))
  for (name in names(data)) {
    if (runif(1) < 0.6) data[[name]][sample(n, 8L)] <- rep_len(kinds[[name]]$untidy %||% NA, 8L)
  }
  terms <- Map(function(kind, name) {
    do.call(substitute, list(one_of(kind$terms), list(x = as.symbol(name))))
  }, kinds, names(kinds))
  if (runif(1) < 0.3) terms <- c(terms[1:2], call("*", terms[[3L]], quote(noise)))
  data$noise <- rnorm(n)
  list(
    data = data, stored = unlist(lapply(kinds, function(kind) one_of(c(list(NULL), kind$stored)))),
    arguments = list(
      formula = rlang::new_formula(quote(arm), Reduce(function(a, b) call("+", a, b), terms), globalenv()),
      outcome = "y", effect = one_of(c("difference", "ratio")), normalize = runif(1) < 0.8,
      weight = sample(c("ipw", "stabilized", "treated", "control", "overlap", "matching", "entropy"), 2L)
    )
  )
}

# `...` are further arguments of psweight().
fit_case <- function(case, data = case$data, ...) {
  suppressWarnings(suppressMessages(do.call(psweight, c(case$arguments, list(data = data, ...)))))
}

# `check` is a function of a case. EQUIPOISE_CASES asks for more of them.
for_each_case <- function(count, check) {
  skip_if_not_installed("dplyr")
  for (seed in seq_len(as.integer(Sys.getenv("EQUIPOISE_CASES", count)))) {
    case <- draw_case(seed)
    case$label <- sprintf("draw_case(%d), %s", seed, deparse1(case$arguments$formula))
    withCallingHandlers(check(case), error = function(error) if (!inherits(error, "expectation")) message(case$label))
  }
}

# `inflation` is the factor by which the variance of `found` should be larger.
expect_equivalent_fits <- function(case, found, expected, inflation = 1) {
  figures <- function(fit, inflation) {
    list(
      estimate = coef(fit), variance = vcov(fit) * inflation, rows = nobs(fit),
      balance = as.data.frame(ps_balance(fit, ks = FALSE))[c("covariate", "smd")]
    )
  }
  expect_equal(figures(found, 1), figures(expected, inflation), tolerance = 1e-7, label = case$label)
}
