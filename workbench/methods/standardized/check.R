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

# An estimator is a list of terms, each a `share` of the squared `area` of the first `used` values of a batch.
term <- function(share, used, area) list(share = share, used = used, area = area)

# Satterthwaite's 2 E^2 / Var on white noise, with batches of 1,024 standing in for endless ones.
df_of_terms <- function(terms_for, overlapping) {
  m <- 1024
  terms <- terms_for(m)
  shares <- sapply(terms, `[[`, "share")
  taps <- sapply(terms, function(one) c(sapply(seq_len(one$used), function(i) one$area(replace(numeric(one$used), i, 1))), numeric(m - one$used)))
  at_lag <- function(lag) drop(shares %*% crossprod(taps[seq_len(m - lag), , drop = FALSE], taps[lag + seq_len(m - lag), , drop = FALSE])^2 %*% shares)
  expected <- sum(shares * colSums(taps^2))
  shared <- sapply(if (overlapping) 0:(m - 1) else 0, at_lag)
  function(b) {
    batches <- (b - 1) * m + 1
    df <- if (!overlapping) floor(b) * expected^2 / shared else (expected * batches)^2 / sum(c(1, rep(2, m - 1)) * pmax(batches - 0:(m - 1), 0) * shared)
    max(1, round(df))
  }
}

by_terms <- function(rows, tuning, ...) {
  m <- tuning[["batch_size"]]
  forms <- lapply(list(...), function(terms_for) list(terms = terms_for(m), df = df_of_terms(terms_for, tuning[["overlapping"]])))
  pooled(rows, tuning, function(x, choice) sapply(forms, function(form) {
    c(sum(sapply(form$terms, function(one) one$share * mean_square_area(x, tuning, one$area, one$used))), form$df(length(x) / m))
  }))
}

check_area <- function(rows, tuning) {
  orders <- tuning[["orders"]]
  area <- function(used, j = 1) {
    weights <- weight_function(tuning[["weight"]], used, j)
    function(batch) mean(weights * bridge(batch))
  }
  averaged <- function(m) lapply(orders, function(j) term(1 / length(orders), m, area(m, j)))
  plain <- function(m) list(term(1, m, area(m)))
  jackknifed <- function(m) {
    sizes <- Reduce(function(size, order) round(size * tuning[["jackknife"]]), orders, m, accumulate = TRUE)
    # These give the value at 1/m = 0 of the curve through the estimates at each size.
    shares <- solve(outer(m / sizes, c(0, orders), "^"))[1, ]
    zeta <- if (tuning[["weight"]] == "constant" && setequal(orders, c(1, 3))) 1 / sum(shares * (1 - 1 / sizes^2)) else 1
    Map(function(share, size) term(zeta * share, size, area(size)), shares, sizes)
  }
  list(check("R, from the formula", "mean over batches of mean(f * T)^2", own = TRUE, {
    if (is.null(tuning[["jackknife"]])) by_terms(rows, tuning, averaged) else by_terms(rows, tuning, jackknifed, plain)
  }))
}

check_folded_area <- function(rows, tuning) {
  folded <- function(m) {
    weights <- weight_function(tuning[["weight"]], m)
    half <- seq_len(m) / 2
    fold <- function(path, ...) c(0, path)[floor(half) + 1] - c(0, path)[floor(m - half) + 1]
    lapply(tuning[["levels"]], function(level) {
      term(1 / length(tuning[["levels"]]), m, function(batch) mean(weights * Reduce(fold, seq_len(level), bridge(batch))))
    })
  }
  list(check("R, from the formula", "mean over batches of mean(f * folded T)^2", by_terms(rows, tuning, folded), own = TRUE))
}

check_cramer_von_mises <- function(rows, tuning) {
  m <- tuning[["batch_size"]]
  t <- seq_len(m) / m
  estimator <- function(x, choice) {
    batches <- matrix(tail(x, length(x) %/% m * m), nrow = m)
    weighted <- function(g, spread) c(mean(apply(batches, 2, function(batch) mean(g * bridge(batch)^2))), round(2 * ncol(batches) / spread))
    c(if (tuning[["weight"]] == "quadratic") weighted(-24 + 150 * t - 150 * t^2, 121 / 70), weighted(6, 4 / 5))
  }
  list(check("R, from the formula", "mean over batches of mean(g * T^2)", pooled(rows, tuning, estimator), own = TRUE))
}
