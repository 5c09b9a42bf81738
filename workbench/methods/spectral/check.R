# The spectrum at frequency zero. `pooled` standardises each run, which spectrum0.ar needs for very small values.

check_spectral <- function(rows, tuning) {
  kernel <- c(bartlett = "Bartlett", parzen = "Parzen", tukey_hanning = "Tukey-Hanning")[[tuning[["window"]]]]
  runs <- series_of(rows, tuning)
  # lrvar takes time n times lags, so long runs get its weights on autocovariances from an FFT.
  if (sum(as.numeric(lengths(runs)) * tuning[["lags"]]) <= 3e7) {
    return(list(check("sandwich::lrvar", "lrvar(x, kernel, bw = lags, prewhite = FALSE, adjust = FALSE) * n", {
      pooled(rows, tuning, function(x, choice) {
        length(x) * sandwich::lrvar(x, kernel = kernel, bw = choice("lags"), prewhite = FALSE, adjust = FALSE, tol = 0)
      })
    })))
  }
  list(check("sandwich::kweights", "sum(kweights(lag / lags, kernel) * autocovariance)", {
    pooled(rows, tuning, function(x, choice) {
      padded <- c(x, numeric(nextn(2 * length(x)) - length(x)))
      covariances <- Re(fft(Mod(fft(padded))^2, inverse = TRUE))[seq_len(choice("lags"))] / length(padded) / length(x)
      2 * sum(sandwich::kweights((seq_along(covariances) - 1) / choice("lags"), kernel) * covariances) - covariances[1]
    })
  }))
}

check_autoregressive <- function(rows, tuning) {
  n <- lengths(series_of(rows, tuning))
  if (all(tuning[["max_order"]] == floor(10 * log10(n)))) {
    return(list(check("coda::spectrum0.ar", "spectrum0.ar(x)", pooled(rows, tuning, function(x, choice) coda::spectrum0.ar(x)$spec))))
  }
  list(check("stats::ar", "with(ar(x, order.max), var.pred / (1 - sum(ar))^2)", pooled(rows, tuning, function(x, choice) {
    with(ar(x, order.max = choice("max_order")), var.pred / (1 - sum(ar))^2)
  })))
}

check_initial_sequence <- function(rows, tuning) {
  field <- c(positive = "var.pos", monotone = "var.dec", convex = "var.con")[[tuning[["sequence"]]]]
  list(check("mcmc::initseq", paste0("initseq(x)$", field), pooled(rows, tuning, function(x, choice) mcmc::initseq(x)[[field]])))
}

# By direct sums, since R's fft is slow for lengths with large prime factors.
periodogram <- function(x, count) {
  sapply(seq_len(count), function(j) Mod(sum(x * exp(-2i * pi * j * seq_along(x) / length(x))))^2 / length(x))
}

check_heidelberger_welch <- function(rows, tuning) {
  points <- tuning[["points"]]
  estimator <- function(x, choice) {
    logs <- log(colMeans(matrix(periodogram(x, 2 * points), nrow = 2))) + 0.270
    fit <- summary(lm(logs ~ 0 + outer((4 * seq_len(points) - 1) / points, 0:tuning[["degree"]], "^")))
    exp(fit$coefficients[1, 1] - 0.645 * fit$cov.unscaled[1, 1] / 2)
  }
  list(check("R, from the formula", "lm() on the log periodogram", pooled(rows, tuning, estimator), own = TRUE))
}

chosen_batches <- function(x, choice) {
  size <- choice("observations_per_batch")
  means_of(tail(x, choice("batches") * size), size)
}

check_correlated_batch_means <- function(rows, tuning) {
  estimator <- function(x, choice) {
    means <- chosen_batches(x, choice)
    if (var(means) == 0) return(0)  # a run without a single event, which ar() refuses
    phi <- ar(means, aic = FALSE, order.max = 1)$ar
    phi <- min(max(phi + (1 + 4 * phi) / length(means), -0.95), 0.95)
    choice("observations_per_batch") * var(means) * (1 + phi) / (1 - phi)
  }
  list(check("R, from the formula", "ar(batch_means, order.max = 1)", pooled(rows, tuning, estimator), own = TRUE))
}

check_wavelet_spectrum <- function(rows, tuning) {
  haar <- rbind(c(1, 1, 1, 1) / 2, c(1, 1, -1, -1) / 2, c(1, -1, 0, 0) / sqrt(2), c(0, 0, 1, -1) / sqrt(2))
  estimator <- function(x, choice) {
    means <- chosen_batches(x, choice)
    ordinates <- periodogram(means, 6)
    logs <- sapply(0:3, function(j) {
      used <- Filter(function(i) i > 0, abs(j + -3:3))
      shape <- length(used)^2 / sum(table(used)^2)
      log(mean(ordinates[used])) - digamma(shape) + log(shape)
    })
    coefficients <- haar %*% logs
    threshold <- c(0, 1, 1, 1) * sqrt(2 * log(length(means)) * trigamma(7))
    choice("observations_per_batch") * exp((t(haar) %*% (sign(coefficients) * pmax(abs(coefficients) - threshold, 0)))[1])
  }
  list(check("R, from the formula", "a Haar matrix on the log periodogram", pooled(rows, tuning, estimator), own = TRUE))
}
