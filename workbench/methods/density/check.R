# The density at one point.

check_density <- function(rows, tuning) {
  at <- tuning[["at"]]
  bound <- tuning[["lower_bound"]]
  checks <- list(check("stats::dnorm", "t.test on batch means of dnorm(at, x, bandwidth)", own = TRUE, {
    x <- rows$value
    rows$value <- dnorm(at, x, tuning[["bandwidth"]])
    if (!is.null(bound)) rows$value <- (rows$value + dnorm(at, 2 * bound - x, tuning[["bandwidth"]])) * (x > bound & at >= bound)
    if (!is.null(tuning[["whole_runs"]])) rows <- as_run_rows(rows)
    test <- t.test(batch_means_of("value", rows, tuning))
    t_interval(mean(rows$value), test$stderr, test$parameter, tuning)
  }))
  structure(checks, weights = rep(1, tuning[["batches"]]), units = function() batch_means_of("value", rows, tuning))
}
