# Batch means, disjoint and overlapping.

apply_batch <- function(rows, tuning) {
  means <- lapply(setNames(nm = quantities(rows)), batch_means_of, rows, tuning)
  allowance <- if (!one_row_each(rows)) allowance_of(blocks_of(series_of(rows, tuning), tuning))
  structure(data.frame(run = seq_along(means$value), means), allowance = allowance)
}

check_batch_means <- function(rows, tuning) {
  values <- batched_values(rows, tuning)
  size <- tuning[["batch_size"]]
  means <- means_of(values, size)
  k <- length(means)
  by_coda <- function(x, size) {
    if (size == 1) return(var(x)) # batchSE cannot take batches of one
    coda::batchSE(coda::mcmc(cbind(x, x) - x[1]), size)[[1]]^2 * length(x)
  }
  list(
    check("coda::batchSE", "batchSE(mcmc(cbind(x, x)), batch_size)", if (is.null(tuning[["jackknife"]])) {
      from_variance(by_coda(values, size), rows, tuning, k - 1)
    } else {
      short <- tuning[["short_batch_size"]]
      finer <- modifyList(tuning, list(batch_size = short))
      finer$batches_per_run <- (c(tuning[["batches_per_run"]], k)[seq_len(max(1, length(tuning[["batches_per_run"]])))] * size) %/% short
      fine <- batched_values(rows, finer)
      counts <- c(k, length(fine) / short)
      r <- short / size
      df <- max(1, (k - 1) * (1 - r) * k * (k - r) / ((1 + r - r^2) * k^2 + (r + r^2) * k + r^2))
      both <- c(by_coda(values, size), by_coda(fine, short))
      from_variance(cancel_bias(both, (counts + 1) / (counts * c(size, short))), rows, tuning, df, c(both[1], k - 1))
    }),
    if (k > 2) {
      check("lmtest::dwtest", "dwtest(batch_means ~ 1), which is von Neumann's ratio", {
        ratio <- lmtest::dwtest(I(means - mean(means)) ~ 1, exact = FALSE)$statistic
        list(von_neumann = sqrt((k^2 - 1) / (k - 2)) * (1 - ratio / 2))
      })
    },
    normality_check(means)
  )
}

check_overlapping_batch_means <- function(rows, tuning) {
  full <- tuning[["stride"]] == 1
  by_loop <- function(x, size) {
    ends <- seq(length(x), size, by = -tuning[["stride"]])
    size * length(x) / (length(x) - size) * mean(sapply(ends, function(end) mean(x[(end - size + 1):end]))^2)
  }
  one <- if (full) by_olbm else by_loop
  sizes <- c(tuning[["batch_size"]], tuning[["short_batch_size"]])
  estimator <- function(x, choice) {
    m <- sizes[1]
    b <- length(x) / m
    overlaps <- pmax(0, 1 - seq_len(m) * tuning[["stride"]] / m)
    df <- if (full) 6 * (b - 1)^4 / (4 * b^3 - 11 * b^2 + 4 * b + 6) else (b - 1) * m / tuning[["stride"]] / (1 + 2 * sum(overlaps^2))
    plain <- c(one(x, m), max(1, round(df)))
    if (length(sizes) == 1) plain else c(jackknifed_obm(x, sizes, one), max(1, round(df / (1 + 2 * sizes[2] / m))), plain)
  }
  list(check(
    if (full) "mcmc::olbm" else "R, from the formula", if (full) "olbm(x, m) * n^2 / (n - m)" else "a loop over batches",
    pooled(rows, tuning, estimator),
    own = !full
  ))
}
