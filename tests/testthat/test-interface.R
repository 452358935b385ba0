# What is released keeps working: a line of this snapshot may gain arguments, but never lose or rename one.

test_that("the exports and their arguments are as released", {
  signature <- function(name) {
    arguments <- formals(get(name, asNamespace("equipoise")))
    defaults <- vapply(arguments, deparse1, "")
    paste0(name, "(", toString(paste0(names(arguments), ifelse(nzchar(defaults), " = ", ""), defaults)), ")")
  }
  path <- system.file(package = "equipoise")
  namespace <- parseNamespaceFile(basename(path), dirname(path))
  reexported <- c("augment", "autoplot", "glance", "tidy")
  expect_true(all(reexported %in% namespace$exports))
  # Internal generics, such as the back ends', are no part of the interface.
  is_internal <- namespace$S3methods[, 1] %in% setdiff(ls(asNamespace("equipoise")), namespace$exports)
  methods <- paste(namespace$S3methods[, 1], namespace$S3methods[, 2], sep = ".")[!is_internal]
  names <- c(sort(setdiff(namespace$exports, reexported), method = "radix"), sort(methods, method = "radix"))
  expect_snapshot(writeLines(vapply(names, signature, "")))
})

test_that("the columns of every table are as released", {
  data <- transform(core_data(), time = exp(y))
  fit <- psweight(z ~ x, data, "y", by = "flag")
  run <- study_run(study_design()[1, ], replicates = 2)
  tables <- list(
    tidy = tidy(fit), glance = glance(fit), ps_means = ps_means(fit), ps_joint_test = ps_joint_test(fit),
    ps_contrast = ps_contrast(fit, c(`overlap:TRUE` = 1)), ps_balance = ps_balance(fit), ps_table = ps_table(fit),
    ps_trim_path = ps_trim_path(fit), ps_survival = ps_survival(ps_estimate(fit, Surv(time, event) ~ 1)),
    study_design = study_design(), study_truth = study_truth(study_design()[1, ]), study_run = tidy(run),
    study_compare = study_compare(run), study_published = study_published,
    ps_stress = tidy(ps_stress(psweight(z ~ x + dose, data, "y"), replicates = 2))
  )
  tables <- c(tables, ps_overlap = unclass(ps_overlap(fit))[c("scores", "weights")])
  expect_snapshot(writeLines(paste0(names(tables), ": ", vapply(tables, function(table) toString(names(table)), ""))))
})
