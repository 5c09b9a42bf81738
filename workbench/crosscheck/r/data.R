# What every check needs of the rows. `rows` is a data frame of run, value, the other quantities x1, x2, ...
# and, where they apply, time, duration (of a time-weighted value) and cycle_length.
# Tuning is read with [[ ]], since $ would match part of a name.

# Columns of one length as a data frame. R's own ways take longer than the check of a point.
as_frame <- function(columns) `class<-`(`attr<-`(columns, "row.names", .set_row_names(length(columns[[1]]))), "data.frame")

# Vectors as the columns of a matrix, with NA below those that are short.
as_columns <- function(vectors) {
  columns <- matrix(NA_real_, max(lengths(vectors)), length(vectors))
  replace(columns, cbind(sequence(lengths(vectors)), rep(seq_along(vectors), lengths(vectors))), unlist(vectors, use.names = FALSE))
}

quantities <- function(rows) grep("^(value|x[0-9]+)$", names(rows), value = TRUE)

weights_of <- function(rows) if (is.null(rows[["duration"]])) rep(1, nrow(rows)) else rows$duration

by_run <- function(values, rows) unname(split(values, rows$run))

one_row_each <- function(rows) !anyDuplicated(rows$run)

position_in_run <- function(rows) sequence(rle(rows$run)$lengths)

overall_mean <- function(rows) weighted.mean(rows$value, weights_of(rows))

run_weights <- function(rows) if (one_row_each(rows)) rep(1, nrow(rows)) else sapply(by_run(weights_of(rows), rows), sum)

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

# One row for each run, such that the plain mean of each quantity is its mean over all rows.
as_run_rows <- function(rows, columns = quantities(rows)) {
  weights <- run_weights(rows)
  as_frame(c(list(run = seq_along(weights)), lapply(setNames(nm = columns), function(column) {
    means <- run_means(rows, column)
    centre <- weighted.mean(means, weights)
    unname(centre + (means - centre) * weights / mean(weights))
  })))
}
