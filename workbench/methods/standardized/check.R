# Standardized time series, by plain loops over batches.

bridge <- function(x) {
  k <- seq_along(x)
  k * (mean(x) - cumsum(x) / k) / sqrt(length(x))
}

weight_function <- function(name, m, j = 1) {
  t <- seq_len(m) / m
  switch(name, constant = rep(sqrt(12), m), quadratic = sqrt(840) * (3 * t^2 - 3 * t + 0.5), cosine = sqrt(8) * pi * j * cos(2 * pi * j * t))
}

# The mean over batches of the square of `area`, a linear function of the first `used` values of a batch.
mean_square_area <- function(x, tuning, area, used = tuning[["batch_size"]]) {
  m <- tuning[["batch_size"]]
  if (!tuning[["overlapping"]]) {
    return(mean(apply(matrix(tail(x, length(x) %/% m * m), nrow = m), 2, function(batch) area(batch[seq_len(used)]))^2))
  }
  if (as.numeric(length(x)) * used <= 2e7) {
    return(mean(sapply(0:(length(x) - m), function(i) area(x[i + seq_len(used)]))^2))
  }
  # Too many batches for a loop: the area's response to each single value gives its coefficients.
  taps <- sapply(seq_len(used), function(i) area(replace(numeric(used), i, 1)))
  padded <- nextn(length(x))
  transform <- function(values) fft(c(values, numeric(padded - length(values))))
  mean((Re(fft(transform(x) * Conj(transform(taps)), inverse = TRUE))[seq_len(length(x) - m + 1)] / padded)^2)
}

check_area <- function(rows, tuning) {
  m <- tuning[["batch_size"]]
  orders <- tuning[["orders"]]
  square <- function(x, used, j = 1) {
    weights <- weight_function(tuning[["weight"]], used, j)
    mean_square_area(x, tuning, function(batch) mean(weights * bridge(batch)), used)
  }
  estimator <- function(x, choice) {
    if (is.null(tuning[["jackknife"]])) return(mean(sapply(orders, function(j) square(x, m, j))))
    sizes <- Reduce(function(size, order) round(size * tuning[["jackknife"]]), orders, m, accumulate = TRUE)
    # The value at 1/m = 0 of the curve through the estimates at each size.
    at_zero <- function(values) solve(outer(m / sizes, c(0, orders), "^"), values)[1]
    zeta <- if (tuning[["weight"]] == "constant" && setequal(orders, c(1, 3))) 1 / at_zero(1 - 1 / sizes^2) else 1
    zeta * at_zero(sapply(sizes, function(size) square(x, size)))
  }
  list(check("R, from the formula", "mean over batches of mean(f * T)^2", pooled(rows, tuning, estimator), own = TRUE))
}

check_folded_area <- function(rows, tuning) {
  m <- tuning[["batch_size"]]
  weights <- weight_function(tuning[["weight"]], m)
  half <- seq_len(m) / 2
  fold <- function(path, ...) c(0, path)[floor(half) + 1] - c(0, path)[floor(m - half) + 1]
  estimator <- function(x, choice) {
    mean(sapply(tuning[["levels"]], function(level) {
      mean_square_area(x, tuning, function(batch) mean(weights * Reduce(fold, seq_len(level), bridge(batch))))
    }))
  }
  list(check("R, from the formula", "mean over batches of mean(f * folded T)^2", pooled(rows, tuning, estimator), own = TRUE))
}

check_cramer_von_mises <- function(rows, tuning) {
  m <- tuning[["batch_size"]]
  t <- seq_len(m) / m
  g <- if (tuning[["weight"]] == "constant") 6 else -24 + 150 * t - 150 * t^2
  estimator <- function(x, choice) {
    mean(apply(matrix(tail(x, length(x) %/% m * m), nrow = m), 2, function(batch) mean(g * bridge(batch)^2)))
  }
  list(check("R, from the formula", "mean over batches of mean(g * T^2)", pooled(rows, tuning, estimator), own = TRUE))
}
