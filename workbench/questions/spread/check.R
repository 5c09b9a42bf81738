# The k-th lowest and highest of n runs hold a further one with the chance 1 - 2k/(n + 1).
spread_of <- function(values) {
  count <- length(values)
  rank <- sum(20 * seq_len(count) <= count + 1)
  ends <- sort(values)[c(max(rank, 1), count + 1 - max(rank, 1))]
  quartiles <- setNames(quantile(values, c(0.25, 0.5, 0.75), names = FALSE), paste0("percentile_", c(25, 50, 75)))
  c(
    minimum = min(values), maximum = max(values), quartiles, further_lower = ends[1], further_upper = ends[2],
    share = if (rank > 0) 0.9 else 1 - 2 / (count + 1)
  )
}

results_of_runs <- function(number) unname(run_means(fit_numbered(number)$kept))

check_spread <- function(rows, tuning) {
  list(check("R, from the formula", "quantile() and sort() of the runs' results", own = TRUE, {
    as.list(spread_of(if (is.null(tuning[["fit"]])) rows$value else results_of_runs(tuning[["fit"]])))
  }))
}
