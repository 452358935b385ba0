treated_of <- function(values, ...) {
  chosen <- suppressMessages(choose_arms(values, "z", ...))
  which(chosen$code == chosen$focal)
}
in_order <- function(...) factor(c(...), c(...))

test_that("plain codings need no `treated`, in either order", {
  treated_second <- list(
    c(0, 1), 0:1, c(-1, 1), c(FALSE, TRUE), c("0", "1"), c("no", "YES"), c("Untreated", "Treated"), c("F", "T"),
    c("Placebo", "Drug"), factor(c("Untreated", "Treated")), factor(0:1, 1:0), in_order("surgery", "medicine"),
    factor(c("b", "a"), c("c", "b", "a")), in_order("low", "high")
  )
  for (values in treated_second) {
    expect_identical(treated_of(values), 2L)
    expect_identical(treated_of(rev(values)), 1L)
  }
  expect_identical(treated_of(with_labels(c(1, 2), c(yes = 1, no = 2))), 1L)
  expect_identical(choose_arms(with_labels(c(1, 0), c(nonsmoker = 0, smoker = 1)), "z")$arms, c("nonsmoker", "smoker"))
})

test_that("an order that some locale's sorting could give decides nothing", {
  unclear <- list(
    1:2, c("A", "B"), c("surgery", "medicine"), factor(c("A", "B")), factor(c(9, 10)), factor(c(-2, -1)),
    in_order("a", "B"), in_order("B", "a"), in_order("\u00e9tude", "other"), in_order("ab", "a c"),
    in_order(">=50", "<50"), c("M", "F"),
    with_labels(c(0, 1), c(treated = 0, control = 1)), with_labels(c(1, 2), c(surgery = 1, medicine = 2))
  )
  for (values in unclear) expect_refused(choose_arms(values, "z"), "treated")
  expect_refused(choose_event(c("alive", "dead"), "y"), "event", "alive")
})

test_that("a level can be named by its label or its code", {
  labelled <- with_labels(c(1, 2), c(Surgery = 1, Medicine = 2))
  for (treated in list(1, "1", "Surgery", "surgery ", factor("Surgery"))) {
    expect_identical(treated_of(labelled, treated), 1L)
  }
  expect_identical(treated_of(c(0, 1), treated = 0), 1L)
  expect_identical(treated_of(c(FALSE, TRUE), treated = 1), 2L)
  expect_identical(treated_of(c(1e5, 2e5), treated = 100000L), 1L)
  expect_identical(treated_of(c("A", "B"), reference = "B"), 1L)
  expect_identical(choose_event(c("dead", "alive"), "y", "dead"), list(event = "dead", is_event = c(TRUE, FALSE)))
  expect_refused(choose_arms(c("A", "B"), "z", "C"), "level", "\"A\" and \"B\"")
  expect_refused(choose_arms(c("A", "B"), "z", "A", "A"), "level")
  expect_refused(choose_arms(c("A", "B"), "z", c("A", "B")), "argument")
})

test_that("several arms keep their order, with the reference first", {
  expect_identical(
    choose_arms(c("b", NA, "a", "C"), "z"),
    list(name = "z", arms = c("C", "a", "b"), focal = NA_integer_, code = c(3L, NA, 2L, 1L))
  )
  chosen <- choose_arms(c(10, 2, 1), "z", treated = 1, reference = 10)
  expect_identical(chosen[c("arms", "focal")], list(arms = c("10", "1", "2"), focal = 2L))
})

test_that("doses, lone arms, doubtful arms and too many arms are refused", {
  expect_refused(choose_arms(c(0, 0.5, 1), "z"), "dose")
  expect_refused(choose_arms(0:10, "z"), "dose")
  expect_refused(choose_arms(c(1, NA), "z"), "arm", "always")
  expect_refused(choose_arms(c("Surgery", "surgery", "medicine"), "z"), "doubtful_levels")
  expect_refused(choose_arms(c("0", "1", "."), "z"), "doubtful_levels")
  expect_refused(choose_arms(factor(1:51), "z"), "limit")
  expect_length(choose_arms(factor(1:50), "z")$arms, 50L)
})
