# The t interval on run means.

check_replications <- function(rows, tuning) {
  means <- run_means(delete_first(rows, tuning[["delete"]]))
  checks <- list(
    check("stats::t.test", "t.test(run_means, conf.level = confidence)", whole = TRUE, {
      test <- t.test(means, conf.level = tuning[["confidence"]])
      from_t_test(test)
    }),
    normality_check(means)
  )
  structure(checks, units = function() means, weights = rep(1, length(means)))
}

check_replication_deletion <- check_replications
