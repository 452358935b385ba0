# Makes data/study_published.rda. Run from the top of the checkout: Rscript data-raw/study-published.R
#
# The figures are those of the simulation tables of Zhou, Matsouaka and Thomas (2020), doi:10.1177/0962280220940334.

study_published <- utils::read.csv("data-raw/published-simulation.csv")
stopifnot(nrow(study_published) == 168 * 7, !anyNA(study_published), !anyDuplicated(study_published[1:7]))
save(study_published, file = "data/study_published.rda", compress = "xz")
