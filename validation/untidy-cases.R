# The generator for untidy-data.R. A case is a list of psweight()'s arguments.

pick <- function(...) {
  chosen <- sample.int(...length(), 1)
  ...elt(chosen)
}

clean_data <- function(n, arms) {
  data <- data.frame(
    x = rnorm(n), year = sample(1990:2020, n, TRUE), flag = rbinom(n, 1, 0.4),
    site = factor(sample(c("east", "north", "west"), n, TRUE)), group = sample(0:1, n, TRUE),
    ward = sample(25, n, TRUE), sampled = runif(n, 0.5, 2)
  )
  data$z <- rbinom(n, arms - 1, plogis(0.7 * data$x + 0.5 * data$flag - 0.3))
  data$y <- round(1024 * (data$z + data$x + rnorm(n))) / 1024 # so that adding 1e9 loses nothing
  data$event <- rbinom(n, 1, plogis(0.4 * data$x + 0.3 * data$z))
  data$count <- rpois(n, exp(1 + 0.2 * data$x))
  data$time <- ceiling(100 * rexp(n, exp(0.2 * data$z)))
  data
}

clean_case <- function() {
  arms <- pick(2, 2, 2, 3)
  data <- clean_data(pick(80, 200, 500), arms)
  formula <- pick(
    z ~ x + year + flag + site, z ~ x * flag + site, z ~ poly(x, 2) + year + factor(flag) + site,
    z ~ splines::ns(x, 2) + site * flag, z ~ x + year + I(year^2) + I(year^3) + flag + site
  )
  outcome <- pick(
    list(), list(outcome = "y"), list(outcome = "y", normalize = FALSE), list(outcome = y ~ x + site),
    list(outcome = "event", effect = pick("difference", "ratio", "odds_ratio")), list(outcome = event ~ x + flag),
    list(outcome = count ~ x, family = "poisson", effect = "ratio"),
    list(outcome = Surv(time, event) ~ 1, effect = pick("hazard_ratio", effect_rmst(40), effect_survival(30)))
  )
  weights <- list(
    "ipw", "stabilized", "treated", "overlap", "matching", "entropy", tilt_trim(0.1), tilt_trim(0.2, refit = FALSE)
  )
  score <- pick("logit", "logit", if (arms == 2) "probit" else "logit")
  variance <- pick("sandwich", "sandwich", "sandwich", "fixed", variance_bootstrap(20))
  design <- list(cluster = "ward", sampling_weights = "sampled", by = "group")[runif(3) < 0.25]
  c(
    list(formula = formula, data = data, weight = sample(weights, pick(1, 2, 3)), score = score), outcome, design,
    if (length(outcome)) list(variance = variance), if (arms == 3) list(treated = 1)
  )
}

#' A change to a case that replaces one column
#' @param name A string.
#' @param change A function of the column.
recode <- function(name, change) {
  function(case) {
    case$data[[name]] <- change(case$data[[name]])
    case
  }
}

#' The same, for a few rows
#' @inheritParams recode
#' @param value What to put in them.
spoil <- function(name, value) {
  recode(name, function(column) replace(if (is.factor(column)) as.character(column) else column, c(3, 11), value))
}

add_terms <- function(case, ...) {
  columns <- list(...)
  case$data[names(columns)] <- columns
  for (name in names(columns)) case$formula[[3]] <- call("+", case$formula[[3]], as.symbol(name))
  case
}

pad <- function(text) paste0(sample(c("", "", " "), length(text), TRUE), text, sample(c("", " "), length(text), TRUE))

recode_treatment <- function(case) {
  z <- case$data$z
  coding <- if (max(z) == 2) {
    pick(
      list(z + 1, 2), list(pad(letters[z + 1]), "b"), list(haven::labelled(z, c(c = 0, b = 1, a = 2)), "b"),
      list(factor(z, c(9, 0:2), c("unused", "none", "low", "high")), "low")
    )
  } else {
    pick(
      list(z == 1), list(2 * z - 1), list(z + 1, 2), list(as.character(z)), list(c("Untreated", "Treated")[z + 1]),
      list(factor(c("Placebo", "Drug")[z + 1])), list(pad(ifelse(z == 1, c("Yes", "yes"), "no"))),
      list(factor(z, c(0, 9, 1), c("usual", "unused", "new"))), list(c("{b}", "%s <a>")[z + 1], "%s <a>"),
      list(haven::labelled(2 - z, c(yes = 1, no = 2))), list(bit64::as.integer64(z)), list(factor(z, 1:0))
    )
  }
  case$data$z <- coding[[1]]
  case$treated <- if (length(coding) == 2) coding[[2]]
  case
}

#' Add rows that must be dropped, among the others
#' @param case A case.
add_incomplete_rows <- function(case) {
  n <- nrow(case$data)
  rows <- c(seq_len(n), sample(n, 6))
  order <- order(c(seq_len(n), runif(6, 0, n)))
  data <- case$data[rows, ]
  data$x[n + 1:2] <- c(NA, NaN)
  data$z[n + 3] <- NA
  data$flag[n + 4] <- NA
  if (is.character(data$site)) data$site[n + 5] <- pick("", " ") else data$site[n + 5] <- NA
  if (is.null(case$sampling_weights)) data$x[n + 6] <- NA else data$sampled[n + 6] <- pick(0, NA)
  case$data <- data[c(order, NA), ]
  case
}

rename_columns <- function(case) {
  new <- c(x = "x {stop()} `1`", z = "r\u00e9gime 100%", site = "<b>\"site\"</b>", y = "y ~ 1", ward = "ward no.")
  rename <- function(names) unname(ifelse(names %in% names(new), new[names], names))
  names(case$data) <- rename(names(case$data))
  for (argument in intersect(c("formula", "outcome", "cluster"), names(case))) {
    value <- case[[argument]]
    if (!is.character(value)) value <- eval(do.call(substitute, list(value, lapply(new, as.symbol))), baseenv())
    case[[argument]] <- if (is.character(value)) rename(value) else as.formula(deparse1(value), globalenv())
  }
  case
}

# These change nothing that matters, so the result must be the clean twin's. They are applied in this order.
disguises <- list(
  shuffled = function(case) {
    if (!is.list(case$variance)) case$data <- case$data[sample(nrow(case$data)), ] # a bootstrap draws rows by position
    case
  },
  units = recode("x", function(x) x * pick(1e9, 1e-9)),
  large_outcome = function(case) if (is.null(case$normalize)) recode("y", function(y) y + 1e9)(case) else case,
  aliased = function(case) add_terms(case, constant = pick(7, "same"), copy = 1 - 2 * case$data$flag),
  treatment = recode_treatment,
  event = recode("event", function(event) {
    pick(event == 1, c("no", "Yes")[event + 1], factor(event, 1:0, c("yes", "no")), haven::labelled(event, c(died = 1)))
  }),
  site = recode("site", function(site) {
    pick(pad(site), ordered(site), factor(site, c("west", "unused", "east", "north")), paste0("{", site, "}\u00e9"))
  }),
  flag = recode("flag", function(flag) pick(flag == 1, c("n", "y")[flag + 1], haven::labelled(flag, c(on = 1L)))),
  year = recode("year", function(year) pick(bit64::as.integer64(year), haven::labelled(year, c(first = 1990L)))),
  time = recode("time", function(time) as.difftime(time, units = "days")),
  ward = recode("ward", function(ward) pick(pad(ward), factor(-ward), bit64::as.integer64(2)^60 + ward)),
  group = recode("group", function(group) pick(group == 1, letters[group + 1], as.Date("2020-01-01") + group)),
  incomplete = add_incomplete_rows,
  user_missing = recode("x", function(x) haven::labelled_spss(replace(x, is.na(x), -99), na_values = -99)),
  renamed = rename_columns,
  container = function(case) {
    data <- tibble::as_tibble(case$data)
    case$data <- pick(data, dplyr::group_by(data, dplyr::across("sampled")), data.table::as.data.table(data))
    case
  }
)

# These damage the data, so the call must warn or stop, unless the damage is to a column that it does not use.
faults <- list(
  text_numbers = recode("x", function(x) pick(as.character(x), chartr(".", ",", x), replace(x, 3, "n/a"))),
  text_outcome = recode("y", as.character),
  infinite = function(case) spoil(pick("x", "y", "time", "sampled"), pick(Inf, -Inf))(case),
  negative = function(case) spoil(pick("time", "sampled", "count"), -1)(case),
  stray_level = spoil("site", "N/A"),
  unclear_treatment = function(case) {
    case$treated <- NULL
    recode("z", function(z) pick(pmin(z, 1) + 1, c("B", "A", "A")[z + 1], z + runif(length(z))))(case)
  },
  lone_arm = recode("z", function(z) pick(0 * z, replace(0 * z, 1, 1), replace(z, 1, 7))),
  constant_outcome = function(case) recode("y", function(y) 0 * y)(recode("event", function(event) 0 * event)(case)),
  one_cluster = recode("ward", function(ward) 0 * ward),
  empty_column = recode("x", function(x) NA),
  list_column = recode("x", as.list),
  identifier = function(case) add_terms(case, id = paste0("p", seq_len(nrow(case$data)))),
  separation = function(case) add_terms(case, leak = case$data$z + runif(nrow(case$data), 0, 0.5)),
  near_separation = function(case) add_terms(case, rare = case$data$z == 1 & case$data$x > 0),
  too_wide = function(case) {
    case$data$wide <- matrix(rnorm(nrow(case$data) * 500), ncol = 500)
    case$formula[[3]] <- call("+", case$formula[[3]], quote(wide))
    case
  },
  few_rows = function(case) replace(case, "data", list(case$data[seq_len(pick(0, 1, 3)), ])),
  repeated_name = function(case) replace(case, "data", list(cbind(case$data, x = 1)))
)
