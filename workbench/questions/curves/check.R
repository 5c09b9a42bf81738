# `runs` is a matrix with a row for each run, a column for each point, and NA where a run has no value.

sorted_at_points <- function(runs) matrix(runs[order(col(runs), runs)], nrow(runs))

# As quantile() of each column, with a row for each share.
at_each_point <- function(runs, shares) {
  sorted <- sorted_at_points(runs)
  places <- 1 + outer(shares, pmax(colSums(!is.na(runs)) - 1, 0))
  lowest <- function(k) sorted[cbind(as.vector(k), as.vector(col(places)))]
  lowest(floor(places)) + (places - floor(places)) * (lowest(ceiling(places)) - lowest(floor(places)))
}

smallest_step <- function(runs) {
  steps <- diff(sorted_at_points(runs))
  if (any(steps > 0, na.rm = TRUE)) min(steps[which(steps > 0)]) else 0
}

within_walls_of <- function(edge, runs) {
  limits <- range(runs, na.rm = TRUE)
  counts <- limits[1] > 0 && all(runs == round(runs), na.rm = TRUE)
  pmin(pmax(edge, if (limits[1] == 0 || counts) 0 else -Inf), if (limits[1] >= 0 && limits[2] == 1) 1 else Inf)
}

# For each share, a matrix of that quantile of the other runs. The k-th lowest of the others is the k-th of all for
# a run above that, and otherwise the next.
quantiles_of_others <- function(runs, shares) {
  points <- as.vector(col(runs))
  ordered <- order(points, runs)
  sorted <- matrix(runs[ordered], nrow(runs))
  ranks <- replace(row(runs), ordered, row(runs))
  counts <- colSums(!is.na(runs))[points]
  lowest <- function(k) sorted[cbind(k + (as.vector(ranks) <= k), points)]
  lapply(shares, function(share) {
    place <- 1 + share * pmax(counts - 2, 0)
    below <- lowest(floor(place))
    ifelse(is.na(runs), NA, below + (place - floor(place)) * (lowest(ceiling(place)) - below))
  })
}

band_of_runs <- function(runs) {
  runs[, colSums(!is.na(runs)) < 3] <- NA
  runs <- runs[rowSums(!is.na(runs)) > 0, , drop = FALSE]
  count <- nrow(runs)
  if (count < 5) return(NULL)
  step <- smallest_step(runs)
  unit <- if (step > 0) step else 1
  nearby <- function(numbers) pmax(numbers, c(NA, head(numbers, -1)), c(numbers[-1], NA), na.rm = TRUE)
  least_spread <- function(spread) pmax(0.5 * nearby(spread), unit, na.rm = TRUE)
  sides <- c(0.025, 0.5, 0.975)
  others <- quantiles_of_others(runs, sides)
  excursions <- vapply(seq_len(count), function(run) {
    low <- others[[1]][run, ]; middle <- others[[2]][run, ]; high <- others[[3]][run, ]
    side <- ifelse(runs[run, ] > middle, high - middle, middle - low)
    max(abs(runs[run, ] - middle) / pmax(side, least_spread(high - low)), na.rm = TRUE)
  }, 0)
  rank <- ceiling(9 * (count + 1) / 10)
  reach <- sort(excursions)[min(rank, count)]
  all <- at_each_point(runs, sides)
  extremes <- at_each_point(runs, 0:1)
  ranges <- extremes[2, ] - extremes[1, ]
  outer <- range(runs, na.rm = TRUE) + c(-5, 5) * max(ranges, na.rm = TRUE) / count
  room <- 3 / sqrt(count) * pmax(nearby(ranges), unit, na.rm = TRUE)
  lowest <- pmax(-nearby(-extremes[1, ]) - room, outer[1])
  highest <- pmin(nearby(extremes[2, ]) + room, outer[2])
  edge <- function(side) {
    gap <- abs(all[2 + side, ] - all[2, ])
    widened <- all[2, ] + side * reach * pmax(gap, least_spread(all[3, ] - all[1, ]))
    within_walls_of(pmin(pmax(widened, lowest), highest), runs)
  }
  c(numbered("runs_lower", edge(-1)), numbered("runs_upper", edge(1)), runs_share = if (rank <= count) 0.9 else count / (count + 1))
}

band_of_mean <- function(runs, tuning) {
  level <- tuning[["confidence"]]
  ends <- mapply(function(fit, bounded) if (bounded) unname(fit_numbered(fit)$at(level)) else c(NA, NA), tuning[["fits"]], tuning[["bounded"]])
  if (!is.null(runs)) {
    unseen <- (ends[1, ] == ends[2, ]) * smallest_step(runs) * (1 - (1 - level)^(1 / pmax(colSums(!is.na(runs)), 1)))
    ends <- rbind(within_walls_of(ends[1, ] - unseen, runs), within_walls_of(ends[2, ] + unseen, runs))
  }
  c(numbered("mean_lower", ends[1, ]), numbered("mean_upper", ends[2, ]))
}

curves_of_runs <- function(rows, tuning) {
  if (!nrow(rows)) return(NULL)
  runs <- matrix(NA_real_, max(rows$run), length(tuning[["fits"]]))
  for (own in split(seq_len(nrow(rows)), as.integer(rows$point))) {
    point <- rows$point[own[1]]
    runs[rows$run[own], point] <- if (tuning[["with_runs"]][[point]]) results_of_runs(tuning[["fits"]][[point]]) else rows$value[own]
  }
  runs
}

check_curve <- function(rows, tuning) {
  list(check("R, from the formula", "both bands, the percentiles and the spread, at every point", own = TRUE, tolerance = 1e-7, {
    runs <- curves_of_runs(rows, tuning)
    found <- if (all(unlist(tuning[["fits"]]) > 0) && length(tuning[["bounded"]])) band_of_mean(runs, tuning)
    if (!is.null(runs)) {
      levels <- c(5, 25, 50, 75, 95)
      percentiles <- at_each_point(runs, levels / 100)
      seen <- which(colSums(!is.na(runs)) > 0)
      spreads <- spreads_of(sorted_at_points(runs)[, seen, drop = FALSE], percentiles[2:4, seen, drop = FALSE])
      spreads <- setNames(as.list(spreads), outer(rownames(spreads), seen, paste, sep = ".spread"))
      percentiles <- lapply(seq_along(levels), function(k) numbered(paste0("percentile_", levels[k]), percentiles[k, ]))
      found <- c(found, band_of_runs(runs), do.call(c, percentiles), spreads)
    }
    found[!is.na(found)]
  }))
}
