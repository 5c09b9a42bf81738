# The rows, and the transforms of a chain. `rows` is a data frame of run, value, the other quantities x1, x2, ...
# and, where they apply, time, duration (of a time-weighted value) and cycle_length.
# Tuning is read with [[ ]], since $ would match part of a name.

quantities <- function(rows) grep("^(value|x[0-9]+)$", names(rows), value = TRUE)
weights_of <- function(rows) if (is.null(rows[["duration"]])) rep(1, nrow(rows)) else rows$duration
by_run <- function(values, rows) unname(split(values, rows$run))
one_row_each <- function(rows) !anyDuplicated(rows$run)
position_in_run <- function(rows) sequence(rle(rows$run)$lengths)
overall_mean <- function(rows) weighted.mean(rows$value, weights_of(rows))

run_means <- function(rows, column = "value") {
  if (one_row_each(rows)) return(rows[[column]])
  mapply(weighted.mean, by_run(rows[[column]], rows), by_run(weights_of(rows), rows))
}

# A list of series. Independent rows are one series, and a time-weighted run is averaged over equal slices of time.
series_of <- function(rows, tuning, column = "value") {
  if (one_row_each(rows)) return(list(rows[[column]]))
  if (is.null(rows[["duration"]])) return(by_run(rows[[column]], rows))
  durations <- by_run(rows$duration, rows)
  spans <- sapply(durations, sum)
  Map(function(values, held, slices) {
    edges <- seq(0, sum(held), length.out = slices + 1)
    area <- approx(c(0, cumsum(held)), c(0, cumsum((values - values[1]) * held)), edges, rule = 2, ties = "ordered")$y
    values[1] + diff(area) / diff(edges)
  }, by_run(rows[[column]], rows), durations, round(tuning[["slices"]] * spans / min(spans)))
}

# The observations in the last whole batches of every run, end to end.
batched_values <- function(rows, tuning, column = "value") {
  counts <- if (is.null(tuning[["batches_per_run"]])) tuning[["batches"]] else tuning[["batches_per_run"]]
  unlist(Map(tail, series_of(rows, tuning, column), counts * tuning[["batch_size"]]))
}

means_of <- function(values, size) colMeans(matrix(tail(values, length(values) %/% size * size), nrow = size))
batch_means_of <- function(column, rows, tuning) means_of(batched_values(rows, tuning, column), tuning[["batch_size"]])

delete_first <- function(rows, count) rows[position_in_run(rows) > count, , drop = FALSE]

apply_warmup <- function(rows, tuning) {
  if (!is.null(tuning[["observations"]])) return(delete_first(rows, tuning[["observations"]]))
  cut <- if (is.null(tuning[["time"]])) ave(rows$time, rows$run, FUN = min) + tuning[["duration"]] else tuning[["time"]]
  if (is.null(rows[["duration"]])) return(rows[rows$time >= cut, ])
  end <- rows$time + rows$duration
  keep <- rows$time >= cut | end > cut
  rows$duration <- ifelse(rows$time < cut, rows$duration - (cut - rows$time), rows$duration)
  rows$time <- pmax(rows$time, cut)
  rows[keep, ]
}

apply_batch <- function(rows, tuning) {
  means <- lapply(setNames(nm = quantities(rows)), batch_means_of, rows, tuning)
  data.frame(run = seq_along(means$value), means)
}

# Each whole cycle becomes a row whose plain mean is the ratio estimator.
apply_cycles <- function(rows, tuning) {
  starts <- rows[[tuning[["columns"]][1]]] != 0
  within <- ave(as.numeric(starts), rows$run, FUN = cumsum)
  whole <- within > 0 & within < ave(within, rows$run, FUN = max)
  totals <- function(values) rowsum((values * weights_of(rows))[whole], cumsum(starts)[whole])[, 1]
  lengths <- totals(1)
  linearised <- lapply(rows[quantities(rows)], function(values) {
    sums <- totals(values - values[1])
    ratio <- sum(sums) / sum(lengths)
    values[1] + ratio + (sums - ratio * lengths) / mean(lengths)
  })
  data.frame(run = seq_along(lengths), linearised, cycle_length = lengths)
}

critical <- function(tuning, df) qt((1 + tuning[["confidence"]]) / 2, df)

t_interval <- function(estimate, std_error, df, tuning) {
  arm <- critical(tuning, df) * std_error
  list(estimate = estimate, std_error = std_error, lower = estimate - arm, upper = estimate + arm)
}

from_t_test <- function(test, estimate = test$estimate) {
  list(estimate = estimate, std_error = test$stderr, lower = test$conf.int[1], upper = test$conf.int[2])
}

normality_check <- function(values) {
  values <- head(values, 5000)
  if (length(values) < 3 || sd(values) == 0) return(NULL)
  # scipy takes its normal scores from a shorter approximation than R does.
  check("stats::shapiro.test", "shapiro.test(x)", list(normality_p = shapiro.test(scale(values))$p.value), tolerance = 1e-4)
}

check_constant <- function(rows, tuning) {
  list(check("base::range", "range(x)", list(estimate = mean(rows$value), lower = min(rows$value), upper = max(rows$value))))
}
