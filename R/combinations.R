#' Which options combine
#'
#' The options of [psweight()] either work together, with a variance that counts each regression, or the call is
#' refused with the reason. This table has every refusal that comes from combining them.
#'
#' Any number of rows can be used at once, unless one of them is also a column in which another says no. So an
#' augmented ratio with three arms, subgroups, clusters and sampling weights works on imputed data. A letter points to a
#' note below. A dash marks an option against itself, or two values of one argument.
#'
#' | Option | Several arms | Time to event | Outside score | Survey design | Replicate weights | Imputed | Database |
#' |---|---|---|---|---|---|---|---|
#' | Several arms | - | yes | yes | yes | yes | yes | no (a) |
#' | Time to event | yes | - | yes | yes | yes | yes | no (a) |
#' | Binary outcome | yes | - | yes | yes | yes | yes | yes |
#' | Outcome model | yes | no (b) | yes | yes | yes | yes | no (a) |
#' | Ratio, odds ratio | yes | no (b) | yes | yes | yes | yes | yes |
#' | Horvitz-Thompson | yes | no (b) | yes | yes | yes | yes | yes |
#' | Named weights but `"control"` | yes | yes | yes | yes | yes | yes | yes |
#' | Weight `"control"` | no (c) | yes | yes | yes | yes | yes | yes |
#' | Trimming at a number | yes | yes | yes (d) | yes | yes (e) | yes | yes |
#' | Optimal trimming | no (c) | yes | yes (d) | yes | yes (e) | yes | no (a) |
#' | Quantile trimming | yes | yes | yes (d) | yes | yes (e) | yes | no (a) |
#' | Truncation, custom tilt | yes | yes | yes | yes | yes | yes | no (a) |
#' | Beta, trapezoid | no (c) | yes | yes | yes | yes | yes | no (a) |
#' | Probit score | no (c) | yes | - | yes | yes | yes | no (a) |
#' | Offset in the score | no (c) | yes | no (f) | yes | yes | yes | yes |
#' | Given scores | yes | yes | - | yes | yes | yes | no (a) |
#' | Learner | yes | yes | - | yes (g) | yes (g) | yes | no (a) |
#' | Variance `"zhou2020"` | yes | no (b) | yes | yes | no (h) | yes | yes |
#' | Variance `"fixed"` | yes | yes | yes | yes | no (h) | yes | yes |
#' | Bootstrap | yes | yes | yes | no (h) | no (h) | yes | no (a) |
#' | Bootstrap, percentile | yes | yes | yes | no (h) | no (h) | no (i) | no (a) |
#' | Clusters | yes | yes | yes | no (j) | no (j) | yes | yes |
#' | Sampling weights | yes | yes | yes (g) | no (j) | no (j) | yes | yes |
#' | Subgroups | yes | yes | yes | yes | yes | yes | no (a) |
#'
#' An outside score is one from [score_given()] or [score_learner()]. The last four columns are kinds of `data`, and
#' each combines with the first three columns as their rows say.
#'
#' * (a) A database returns sums, for a logit score and two arms. Fetch the rows with `dplyr::collect()` for the rest.
#' * (b) These are defined for means. A time to an event has [effects of its own][survival-effects], and no `family`.
#' * (c) These are defined for two arms. With more, `"treated"` can be about any arm.
#' * (d) Given scores can't be fitted again, so they are trimmed as they are.
#' * (e) Each replicate trims again, except in a jackknife, which would magnify each row that crosses the threshold. It
#'   holds the rows kept, as the sandwich does. For that reason, don't jackknife a custom tilt that has jumps.
#' * (f) There is no linear predictor to add it to.
#' * (g) A learner needs an argument `weights`. It is refused with a jackknife, which would magnify its randomness.
#' * (h) The design sets the variance. For a bootstrap, make replicate weights with `survey::as.svrepdesign()`.
#' * (i) Rubin's rules pool variances, not percentiles. The default there is a normal interval.
#' * (j) Put them in the design. Two-phase designs, and designs held in a database, are refused.
#'
#' @section What a variance leaves out:
#' * Analytic variances treat an outside score as known, and the rows that trimming keeps as fixed. The bootstrap
#'   fits a learner again, and trims again.
#' * Every variance needs many rows, or many clusters, in each arm. There is no standard error if one of them has over
#'   99.9% of an arm's weight, or if an arm's outcome model has as many coefficients as rows.
#' * A subgroup has the degrees of freedom of the clusters and strata that it reaches.
#'
#' @section What an outcome model buys:
#' The augmented ATE, ATT and ATC are doubly robust: they are consistent if either the score's model or the outcome's is
#' right. The other weights' populations are defined by the score, so they need its model to be right.
#'
#' @section Counts and rates:
#' A count as the outcome gives the effect on the mean count. A rate is the mean count over the mean exposure. So for a
#' rate ratio, ask for `effect = "ratio"` once for the count and once for the exposure, on the same rows, and divide.
#' For independent rows, the standard error of its log is `sqrt(sum((ps_influence(counts) - ps_influence(times))^2))`.
#' Don't analyse each row's count over its exposure: short exposures dominate the mean of that, which is not the rate.
#'
#' With an offset for exposure, the outcome model predicts each row's count in every arm at the exposure that the row
#' had. That is the effect on the mean count only if the treatment can't change the exposure. If it can, the result is
#' close to a rate ratio where the model is right, and otherwise is neither.
#'
#' @return This page describes options, not a function.
#' @examplesIf requireNamespace("MASS", quietly = TRUE)
#' births <- transform(MASS::birthwt, visits = cut(ftv, c(-1, 0, 1, 6), c("none", "one", "more")))
#' psweight(visits ~ age + lwt, births,
#'   outcome = low ~ lwt, effect = "ratio", weight = c("ipw", "overlap")
#' )
#'
#' try(psweight(visits ~ age + lwt, births, outcome = "low", score = "probit"))
#' @name equipoise-combinations
NULL
