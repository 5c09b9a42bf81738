# The automatic interval, given the tuning that was chosen.

# The mean, its standard error, degrees of freedom and skewness, from blocks or across runs.
steady_mean <- function(rows, tuning) {
  if (tuning[["variance_from"]] == "runs") {
    weights <- if (one_row_each(rows)) rep(1, nrow(rows)) else sapply(by_run(weights_of(rows), rows), sum)
    centre <- weighted.mean(run_means(rows), weights)
    deviations <- (run_means(rows) - centre) * weights / mean(weights)
    test <- t.test(deviations)
    return(list(mean = centre, error = test$stderr, df = test$parameter[[1]], skew = skew_of_mean(deviations) * c(tuning[["skewness_allowance"]], 1)[1]))
  }
  runs <- series_of(rows, tuning)
  block <- tuning[["block_size"]]
  blocks <- blocks_of(runs, tuning)
  size <- tuning[["batch_size"]] / block
  variance <- max(by_olbm(blocks, size), jackknifed_obm(blocks, c(size, size / 2)))
  list(
    mean = overall_mean(rows), error = sqrt(variance * block / sum(lengths(runs))), df = 0.75 * (length(blocks) / size - 1),
    skew = skew_of_series(blocks, tuning)
  )
}

leaning_ends <- function(found, rows, tuning) {
  t <- critical(tuning, found$df)
  ends <- found$mean + c(-1, 1) * lean(found$skew, t) * t * found$error
  extremes <- range(rows$value)
  wall <- nrow(rows) >= 12 & (length(unique(rows$value)) == 2 | sapply(extremes, function(x) mean(rows$value == x) > 0.5))
  ifelse(wall, c(max(ends[1], extremes[1]), min(ends[2], extremes[2])), ends)
}

variance_reference <- function(tuning) if (tuning[["variance_from"]] == "runs") "stats::t.test" else "mcmc::olbm"

# posterior takes chains of equal length as columns.
as_chains <- function(runs) sapply(runs, tail, min(lengths(runs)))

check_auto <- function(rows, tuning) {
  if (!is.null(tuning[["warmup"]])) rows <- apply_warmup(rows, tuning[["warmup"]])
  across <- tuning[["variance_from"]] == "runs"
  list(
    check(variance_reference(tuning), if (across) "t.test(weighted run means)" else "olbm(blocks, m) and olbm(blocks, m / 2), jackknifed", {
      found <- steady_mean(rows, tuning)
      ends <- leaning_ends(found, rows, tuning)
      list(estimate = found$mean, std_error = found$error, lower = ends[1], upper = ends[2], df = found$df)
    }),
    if (!across) {
      check("posterior::mcse_mean", "mcse_mean(runs)", opinion = TRUE, {
        list(std_error = posterior::mcse_mean(as_chains(series_of(rows, tuning))))
      })
    }
  )
}
