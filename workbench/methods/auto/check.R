# The automatic interval, given the tuning that was chosen.

# The mean, its standard error, degrees of freedom and skewness, from blocks or across runs.
steady_mean <- function(rows, tuning) {
  if (tuning[["variance_from"]] == "runs") {
    units <- as_run_rows(rows)$value
    test <- t.test(standardised(units))
    return(list(mean = mean(units), error = sd(units) * test$stderr, df = test$parameter[[1]], skew = skew_of_mean(units) * allowance_for(rows)))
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
  checks <- list(
    check(variance_reference(tuning), if (across) "t.test(weighted run means)" else "olbm(blocks, m) and olbm(blocks, m / 2), jackknifed", {
      found <- steady_mean(rows, tuning)
      ends <- leaning_ends(found, rows, tuning)
      list(estimate = found$mean, std_error = found$error, lower = ends[1], upper = ends[2], df = found$df, leaned_by = found$skew)
    }),
    if (!across) {
      check("posterior::mcse_mean", "mcse_mean(runs)", opinion = TRUE, {
        list(std_error = posterior::mcse_mean(as_chains(series_of(rows, tuning))))
      })
    }
  )
  structure(checks, kept = rows)
}
