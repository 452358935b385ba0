test_that("subgroups covary through the clusters that they share, and no others", {
  data <- stack_data()
  data$region <- rep(c("a", "b", "c", "d"), 100)
  # a and b share all their sites, c shares some with them, and d none.
  data$site <- data$site + c(a = 0, b = 0, c = 20, d = 100)[data$region]
  fit <- psweight(z ~ x1, data, "y", c("ipw", "overlap"), by = "region", cluster = "site")
  counts <- tapply(data$site, data$region, function(site) length(unique(site)))[tidy(fit)$subgroup]
  totals <- rowsum(ps_influence(fit), data$site)
  expect_equal(vcov(fit), crossprod(totals) * tcrossprod(sqrt(c(counts / (counts - 1)))))
  expect_identical(unname(vcov(fit)["ipw:d", c("ipw:a", "overlap:c")]), c(0, 0))
})
