# For a file whose cases are small enough to work by hand, and so would all warn that they are small.
local_small_samples <- function(env = parent.frame()) {
  withr::local_options(equipoise.warn_checks = FALSE, .local_envir = env)
}

found <- function(fit, check) {
  findings <- ps_check(fit)
  findings[findings$check == check, ]
}

expect_found <- function(fit, check, message = ".", level = "note") {
  findings <- found(fit, check)
  expect_identical(findings$level, level)
  expect_match(findings$message, message)
}

expect_not_found <- function(fit, check) expect_identical(found(fit, check)$message, character())
