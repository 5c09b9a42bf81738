# Batch means, disjoint and overlapping.

apply_batch <- function(rows, tuning) {
  means <- lapply(setNames(nm = quantities(rows)), batch_means_of, rows, tuning)
  data.frame(run = seq_along(means$value), means)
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
      from_variance(cancel_bias(c(by_coda(values, size), by_coda(fine, short)), (counts + 1) / (counts * c(size, short))), rows, tuning)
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
  list(check(
    if (full) "mcmc::olbm" else "R, from the formula", if (full) "olbm(x, m) * n^2 / (n - m)" else "a loop over batches",
    pooled(rows, tuning, function(x, choice) if (length(sizes) == 1) one(x, sizes) else jackknifed_obm(x, sizes, one)),
    own = !full
  ))
}
