# The k-th lowest and highest of n runs hold a further one with the chance 1 - 2k/(n + 1).
# `sorted` has a column of runs for each result, with any NA last, and so have `quartiles` and the answer.
spreads_of <- function(sorted, quartiles) {
  counts <- colSums(!is.na(sorted))
  ranks <- (counts + 1) %/% 20
  lowest <- function(k) sorted[cbind(k, seq_along(counts))]
  rbind(
    minimum = sorted[1, ], maximum = lowest(counts), `rownames<-`(quartiles, paste0("percentile_", c(25, 50, 75))),
    further_lower = lowest(pmax(ranks, 1)), further_upper = lowest(counts + 1 - pmax(ranks, 1)),
    share = ifelse(ranks > 0, 0.9, 1 - 2 / (counts + 1))
  )
}

results_of_runs <- function(number) unname(run_means(fit_numbered(number)$kept))

check_spread <- function(rows, tuning) {
  list(check("R, from the formula", "quantile() and sort() of the runs' results", own = TRUE, {
    values <- if (is.null(tuning[["fit"]])) rows$value else results_of_runs(tuning[["fit"]])
    as.list(spreads_of(matrix(sort(values)), matrix(quantile(values, c(0.25, 0.5, 0.75))))[, 1])
  }))
}
