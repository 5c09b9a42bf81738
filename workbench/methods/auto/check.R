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

# The mean cannot lie beyond the two values of yes/no data, or beyond an extreme at which most values sit.
within_walls <- function(ends, values) {
  extremes <- c(min(values), max(values))
  if (length(values) < 12 || isTRUE(extremes[1] <= ends[1] && ends[2] <= extremes[2])) return(ends)
  wall <- length(unique(values)) == 2 | sapply(extremes, function(x) mean(values == x) > 0.5)
  ifelse(wall, c(max(ends[1], extremes[1]), min(ends[2], extremes[2])), ends)
}

# The printed numbers, with a column for each of the `samples`. `found` has a vector for each of its parts.
leaning_intervals <- function(found, samples, tuning) {
  t <- critical(tuning, found$df)
  ends <- matrix(rep(found$mean, each = 2) + c(-1, 1) * lean(found$skew, t) * rep(t * found$error, each = 2), 2)
  ends <- vapply(seq_along(samples), function(k) within_walls(ends[, k], samples[[k]]$value), c(0, 0))
  rbind(estimate = found$mean, std_error = found$error, lower = ends[1, ], upper = ends[2, ], df = found$df, leaned_by = found$skew)
}

leaning_ends <- function(found, rows, tuning) unname(leaning_intervals(found, list(rows), tuning)[c("lower", "upper"), 1])

variance_reference <- function(tuning) if (tuning[["variance_from"]] == "runs") "stats::t.test" else "mcmc::olbm"

# posterior takes chains of equal length as columns.
as_chains <- function(runs) sapply(runs, tail, min(lengths(runs)))

check_auto <- function(rows, tuning) {
  if (!is.null(tuning[["warmup"]])) rows <- apply_warmup(rows, tuning[["warmup"]])
  across <- tuning[["variance_from"]] == "runs"
  checks <- list(
    check(variance_reference(tuning), if (across) "t.test(weighted run means)" else "olbm(blocks, m) and olbm(blocks, m / 2), jackknifed", {
      as.list(leaning_intervals(steady_mean(rows, tuning), list(rows), tuning)[, 1])
    }),
    if (!across) {
      check("posterior::mcse_mean", "mcse_mean(runs)", opinion = TRUE, {
        list(std_error = posterior::mcse_mean(as_chains(series_of(rows, tuning))))
      })
    }
  )
  structure(checks, kept = rows)
}

# Means across whole runs, such as the points of a curve, can be worked out as one array.
joins_auto <- function(tuning) tuning[["variance_from"]] == "runs" && is.null(tuning[["warmup"]])

together_auto <- function(samples, tuning) {
  units <- as_columns(lapply(samples, function(rows) if (one_row_each(rows)) rows$value else as_run_rows(rows, "value")$value))
  counts <- colSums(!is.na(units))
  centres <- colMeans(units, na.rm = TRUE)
  gaps <- units - rep(centres, each = nrow(units))
  # Dividing by the largest gap keeps the cubes within the range of a double.
  sizes <- apply(abs(gaps), 2, max, na.rm = TRUE)
  moment <- function(power) colMeans((gaps / rep(sizes, each = nrow(units)))^power, na.rm = TRUE)
  squares <- moment(2)
  found <- list(mean = centres, error = sizes * sqrt(squares / (counts - 1)), df = counts - 1, skew = moment(3) / squares^1.5 / sqrt(counts))
  leaning_intervals(found, samples, tuning)
}
