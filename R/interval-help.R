#' Intervals when events are few
#'
#' Wald's interval, the estimate plus or minus so many standard errors, fails when an arm has few events. With none, the
#' arm's variance is 0, and the interval is tight around a wrong answer. So if an arm has under 10 events, or under 10
#' non-events, among its rows of positive weight, risks, odds, counts and survival at a time get the intervals below.
#' The column `interval` of [tidy()][tidy.equipoise_fit], [ps_means()], [ps_contrast()] and [ps_survival()] names them.
#'
#' | `interval` | For | Method |
#' |---|---|---|
#' | `"Wilson"` | An arm's value | The score interval of a proportion, or of a Poisson mean for a count |
#' | `"Newcombe"` | A difference | The two arms' distances to their limits, added in squares (Newcombe 1998) |
#' | `"MOVER-R"` | A ratio or odds ratio | From the same limits (Donner and Zou 2012) |
#' | `"MOVER"` | Any other contrast | As Newcombe's, over all its arms, with their correlations (Zou 2008) |
#'
#' The p-value is the level at which the interval reaches no effect. The standard error stays that of `variance`, and no
#' longer gives the interval. A ratio with no events in one arm is 0 or infinite, and its interval is open on that side.
#' [ps_joint_test()] takes the most distant pair of arms or subgroups, with Sidak's correction.
#'
#' An arm's limits rest on its effective number of rows, or on the smaller number that its variance implies, so they
#' count the fit of the score, clusters, a survey's design and imputations. The critical value is that of t where the
#' degrees of freedom are finite.
#'
#' * An arm's limit that would leave 0 to 1 is Wilson's, however many events there are. An augmented risk outside that
#'   range is moved to the bound for its limits.
#' * For survival, the events are those by the time in question, and the non-events are the rows seen to outlast it.
#'   For the risk of one cause, rows with a competing event are non-events.
#'   Before an arm's first event, only the rows still at risk count.
#' * With clusters or a survey, an arm with no events takes the largest design effect of the other arms.
#' * An odds ratio is worked out on the odds of the rarer outcome, so that it does not matter which is called the event.
#' * A count is an outcome of whole numbers, none below 0. Its events are its total.
#' * A restricted mean, or time lost, counts as a proportion of its span if an arm has no events. Otherwise it keeps
#'   Wald's interval, which may be too narrow.
#' * A hazard ratio, a quantile and a bootstrap keep their own intervals, which may then be far too narrow.
#'
#' With so few events no interval covers exactly. These err on the wide side, most of all when an arm expects under one.
#'
#' @references Newcombe RG (1998). Interval estimation for the difference between independent proportions. *Statistics
#'   in Medicine* 17, 873-890.
#'
#'   Zou GY (2008). On the estimation of additive interaction by use of the four-by-two table and beyond. *American
#'   Journal of Epidemiology* 168, 212-224.
#'
#'   Donner A, Zou GY (2012). Closed-form confidence intervals for functions of the normal mean and standard deviation.
#'   *Statistical Methods in Medical Research* 21, 347-359.
#' @examples
#' # No events in 20 treated rows, against 16 in 400
#' rare <- data.frame(z = rep(1:0, c(20, 400)), y = rep(c(0, 1, 0), c(20, 16, 384)))
#' fit <- suppressWarnings(psweight(z ~ 1, rare, "y", effect = c("difference", "ratio")))
#' tidy(fit, exponentiate = TRUE)
#' ps_means(fit)
#' @name sparse-events
NULL
