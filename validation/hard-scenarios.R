# Designs in which intervals are hard to get right, for other scripts to source. Every model that is fitted is correct.
#
#   draw_scenario(hard_scenarios$tiny_ipw, 1)   the data of one replicate
#   analyse_scenario(design, data, ...)         its fit, where the dots are for psweight()
#   scenario_truth(design)                      the estimand
#
# The covariates x1 to xp are independent standard normals. Two unit-variance indices of them matter: u, their scaled
# sum, and v, the scaled difference of the first two. The score's logit is linear in u. A continuous outcome is
# z + 0.7 (u + v) plus standard normal noise, and a binary one's logit is linear in (z + u + v) / 2.
#
# Clusters have lognormal sizes, and add an intercept with an SD of 0.5. Where whole clusters are treated, x1 belongs to
# the cluster and alone decides that. Where rows are, the effect varies between clusters with an SD of 0.5.

# The intercept at which a logistic model with a normal predictor has a given mean.
logit_intercept <- function(mean, sd) {
  predictor <- sd * qnorm(ppoints(2000))
  uniroot(function(intercept) base::mean(plogis(intercept + predictor)) - mean, c(-20, 20), tol = 1e-9)$root
}

# `treated` is the share treated, `spread` the SD of the score's logit, and `risk` a binary outcome's if untreated.
# `assigned` is "row" or "cluster".
new_scenario <- function(n, treated, covariates, spread, weight, augmented = FALSE, risk = NULL, effect = "difference",
                         clusters = NULL, assigned = "row") {
  list(
    n = n, treated = treated, covariates = covariates, spread = spread, weight = weight, augmented = augmented,
    risk = risk, effect = effect, clusters = clusters, assigned = assigned,
    score_intercept = logit_intercept(treated, spread),
    outcome_intercept = if (!is.null(risk)) logit_intercept(risk, sqrt(0.5))
  )
}

hard_scenarios <- list(
  small_ato = new_scenario(100, 0.2, 10, 0.8, "overlap"),
  tiny_ipw = new_scenario(60, 0.25, 5, 0.8, "ipw"),
  wide_ipw = new_scenario(300, 0.1, 20, 0.8, "ipw"),
  poor_att = new_scenario(200, 0.2, 10, 1.5, "treated"),
  poor_ipw = new_scenario(500, 0.3, 5, 2, "ipw"),
  poor_trim = new_scenario(200, 0.3, 10, 2, "trim"),
  aug_ato = new_scenario(150, 0.2, 15, 0.8, "overlap", augmented = TRUE),
  aug_ipw = new_scenario(200, 0.2, 10, 1, "ipw", augmented = TRUE),
  rare_rd = new_scenario(400, 0.15, 5, 0.8, "ipw", risk = 0.04),
  cl10_site = new_scenario(400, 0.5, 3, 0.8, "overlap", clusters = 10, assigned = "cluster"),
  cl30_site = new_scenario(600, 0.2, 3, 0.8, "overlap", clusters = 30, assigned = "cluster"),
  cl8_row = new_scenario(400, 0.4, 3, 0.8, "overlap", clusters = 8),
  subgroup = new_scenario(60, 0.25, 5, 0.8, "overlap"),
  easy = new_scenario(2000, 0.4, 3, 0.8, "ipw")
)

# A design at random, with a size that is uniform in its logarithm. `n` and `spread` are ranges.
random_scenario <- function(index, n = c(60, 3000), spread = c(0.3, 2)) {
  set.seed(-index)
  size <- round(exp(runif(1, log(n[[1]]), log(n[[2]]))))
  treated <- runif(1, 0.1, 0.5)
  covariates <- sample(2:15, 1)
  spread <- runif(1, spread[[1]], spread[[2]])
  new_scenario(size, treated, covariates, spread, sample(c("ipw", "treated", "overlap"), 1))
}

draw_clusters <- function(n, count) {
  sizes <- sample(qlnorm(ppoints(count)))
  rep(seq_len(count), diff(c(0, round(n * cumsum(sizes) / sum(sizes)))))
}

draw_scenario <- function(design, replicate) {
  set.seed(replicate)
  n <- design$n
  count <- design$clusters
  x <- matrix(rnorm(n * design$covariates), n, dimnames = list(NULL, paste0("x", seq_len(design$covariates))))
  id <- if (is.null(count)) seq_len(n) else draw_clusters(n, count)
  by_cluster <- design$assigned == "cluster"
  if (by_cluster) {
    trait <- rnorm(count)
    x[, 1] <- trait[id]
  }
  u <- rowSums(x) / sqrt(ncol(x))
  v <- (x[, 1] - x[, 2]) / sqrt(2)
  z <- rbinom(n, 1, plogis(design$score_intercept + design$spread * u))
  if (by_cluster) {
    keenness <- design$spread * trait + rlogis(count)
    z <- as.integer(rank(-keenness) <= round(design$treated * count))[id]
  }
  y <- if (is.null(design$risk)) z + 0.7 * (u + v) + rnorm(n) else rbinom(n, 1, scenario_risk(design, z, u, v))
  if (!is.null(count)) {
    y <- y + rnorm(count, 0, 0.5)[id]
    if (!by_cluster) y <- y + z * rnorm(count, 0, 0.5)[id]
  }
  data.frame(y, z, id, x)
}

scenario_risk <- function(design, z, u, v) plogis(design$outcome_intercept + 0.5 * (z + u + v))

# A binary outcome's risks in the weight's population, untreated and treated, by quadrature.
scenario_risks <- function(design) {
  grid <- expand.grid(u = qnorm(ppoints(400)), v = qnorm(ppoints(400)))
  e <- plogis(design$score_intercept + design$spread * grid$u)
  tilt <- switch(design$weight, ipw = rep(1, length(e)), treated = e, overlap = e * (1 - e))
  vapply(0:1, function(z) weighted.mean(scenario_risk(design, z, grid$u, grid$v), tilt), 0)
}

scenario_truth <- function(design) {
  if (is.null(design$risk)) {
    return(1)
  }
  risks <- scenario_risks(design)
  diff(if (design$effect == "ratio") log(risks) else risks)
}

analyse_scenario <- function(design, data, ...) {
  covariates <- paste0("x", seq_len(design$covariates))
  equipoise::psweight(reformulate(covariates, "z"), data,
    outcome = if (design$augmented) reformulate(covariates, "y") else "y",
    weight = if (design$weight == "trim") equipoise::tilt_trim(0.1) else design$weight,
    effect = design$effect, cluster = if (!is.null(design$clusters)) "id", ...
  )
}
