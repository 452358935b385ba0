# People in up to four periods. Treatment lowers a marker, which prompts treatment and dropout, and raises the outcome.
period_data <- function(people = 150, seed = 2) {
  withr::local_seed(seed)
  now <- data.frame(id = seq_len(people), sex = rbinom(people, 1, 0.5), s = runif(people, 1, 3), a = 0, started = 0)
  rows <- NULL
  for (step in 1:4) {
    count <- nrow(now)
    marker <- rnorm(count, 0.4 * now$sex - 0.5 * now$a)
    now[c("visit", "before", "site", "marker")] <- list(step, now$a, now$id %% 7, marker)
    now$a <- rbinom(count, 1, plogis(0.6 * now$marker + 0.7 * now$before - 0.8))
    now$started <- pmax(now$started, now$a)
    now$left <- rbinom(count, 1, plogis(0.5 * now$marker - 2.3))
    now$y <- rnorm(count, now$marker - now$a)
    now$died <- (1 - now$left) * rbinom(count, 1, plogis(0.5 * now$marker - 2))
    rows <- rbind(rows, now)
    now <- now[now$left == 0 & now$died == 0, ]
  }
  rows
}

# The running product of a logit model's chances. The data are in the order of time within each person.
running_chance <- function(formula, data, multipliers, at_risk = TRUE, is_staying = FALSE) {
  fit <- exact_glm(formula, data, multipliers * at_risk)
  chance <- ifelse(fit$y == 1 & !is_staying, fit$fitted.values, 1 - fit$fitted.values)
  ave(replace(unname(chance), !at_risk, 1), data$id, FUN = cumprod)
}
