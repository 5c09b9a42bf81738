# The t interval on run means.

check_replications <- function(rows, tuning) {
  means <- run_means(delete_first(rows, tuning[["delete"]]))
  checks <- list(
    check("stats::t.test", "t.test(run_means, conf.level = confidence)", {
      test <- t.test(means, conf.level = tuning[["confidence"]])
      c(from_t_test(test), df = test$parameter[[1]])
    }),
    normality_check(means)
  )
  structure(checks, units = function() means)
}

check_replication_deletion <- check_replications
