# The spectrum at frequency zero. `pooled` standardises each run, which spectrum0.ar needs for very small values.

check_spectral <- function(rows, tuning) {
  kernel <- c(bartlett = "Bartlett", parzen = "Parzen", tukey_hanning = "Tukey-Hanning")[[tuning[["window"]]]]
  by_lrvar <- function(x, kernel, lags) {
    if (all(x == 0)) 0 else length(x) * sandwich::lrvar(x, kernel = kernel, bw = lags, prewhite = FALSE, adjust = FALSE, tol = 0)
  }
  by_fft <- function(x, kernel, lags) {
    padded <- c(x, numeric(nextn(2 * length(x)) - length(x)))
    covariances <- Re(fft(Mod(fft(padded))^2, inverse = TRUE))[seq_len(lags)] / length(padded) / length(x)
    2 * sum(sandwich::kweights((seq_len(lags) - 1) / lags, kernel) * covariances) - covariances[1]
  }
  # lrvar takes time n times lags, so long runs get its weights on autocovariances from an FFT.
  short <- sum(as.numeric(lengths(series_of(rows, tuning))) * tuning[["lags"]]) <= 3e7
  estimator <- function(x, choice) {
    lags <- choice("lags")
    df <- function(kernel) length(x) / sum(sandwich::kweights(((1 - lags):(lags - 1)) / lags, kernel)^2)
    c((if (short) by_lrvar else by_fft)(x, kernel, lags), df(kernel), by_fft(x, "Bartlett", lags), df("Bartlett"))
  }
  call <- if (short) "lrvar(x, kernel, bw = lags, prewhite = FALSE, adjust = FALSE) * n" else "sum(kweights(lag / lags, kernel) * autocovariance)"
  list(check(if (short) "sandwich::lrvar" else "sandwich::kweights", call, pooled(rows, tuning, estimator), own = !short))
}

check_autoregressive <- function(rows, tuning) {
  by_coda <- all(tuning[["max_order"]] == floor(10 * log10(lengths(series_of(rows, tuning)))))
  estimator <- function(x, choice) {
    n <- length(x)
    if (all(x == 0)) return(c(0, n))
    fit <- ar(x, order.max = choice("max_order"))
    gap <- 1 - sum(fit$ar)
    # ar() corrects its innovation variance for the fitted coefficients, and the delta method does not.
    of_sum <- if (fit$order) sum(fit$asy.var.coef) * (n - fit$order - 1) else 0
    c(if (by_coda) coda::spectrum0.ar(x)$spec else fit$var.pred / gap^2, max(1, n / (1 + 2 * of_sum / gap^2)))
  }
  call <- if (by_coda) "spectrum0.ar(x)" else "with(ar(x, order.max), var.pred / (1 - sum(ar))^2)"
  list(check(if (by_coda) "coda::spectrum0.ar" else "stats::ar", call, pooled(rows, tuning, estimator)))
}

check_initial_sequence <- function(rows, tuning) {
  field <- c(positive = "var.pos", monotone = "var.dec", convex = "var.con")[[tuning[["sequence"]]]]
  estimator <- function(x, choice) {
    found <- mcmc::initseq(x)
    df <- max(1, length(x) / max(1, 4 * sum(found$Gamma.pos > 0) - 1))
    c(found[[field]], df, found$gamma0, df)
  }
  list(check("mcmc::initseq", paste0("initseq(x)$", field), pooled(rows, tuning, estimator)))
}

# By direct sums, since R's fft is slow for lengths with large prime factors.
periodogram <- function(x, count) {
  sapply(seq_len(count), function(j) Mod(sum(x * exp(-2i * pi * j * seq_along(x) / length(x))))^2 / length(x))
}

check_heidelberger_welch <- function(rows, tuning) {
  points <- tuning[["points"]]
  estimator <- function(x, choice) {
    design <- outer((4 * seq_len(points) - 1) / points, 0:tuning[["degree"]], "^")
    log_variance <- 0.645 * chol2inv(qr.R(qr(design)))[1, 1]
    logs <- log(colMeans(matrix(periodogram(x, 2 * points), nrow = 2))) + 0.270
    c(if (all(x == 0)) 0 else exp(coef(lm(logs ~ 0 + design))[[1]] - log_variance / 2), max(1, round(2 / expm1(log_variance))))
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
    phi <- if (var(means) == 0) 0 else ar(means, aic = FALSE, order.max = 1)$ar # which refuses a run without events
    phi <- min(max(phi + (1 + 4 * phi) / length(means), -0.95), 0.95)
    c(choice("observations_per_batch") * var(means) * (1 + phi) / (1 - phi), max(1, length(means) * (1 - phi) / (3 + phi)))
  }
  list(check("R, from the formula", "ar(batch_means, order.max = 1)", pooled(rows, tuning, estimator), own = TRUE))
}

check_wavelet_spectrum <- function(rows, tuning) {
  haar <- rbind(c(1, 1, 1, 1) / 2, c(1, 1, -1, -1) / 2, c(1, -1, 0, 0) / sqrt(2), c(0, 0, 1, -1) / sqrt(2))
  estimator <- function(x, choice) {
    means <- chosen_batches(x, choice)
    if (var(means) == 0) return(c(0, 6))
    ordinates <- periodogram(means, 6)
    logs <- sapply(0:3, function(j) {
      used <- Filter(function(i) i > 0, abs(j + -3:3))
      shape <- length(used)^2 / sum(table(used)^2)
      log(mean(ordinates[used])) - digamma(shape) + log(shape)
    })
    coefficients <- haar %*% logs
    threshold <- c(0, 1, 1, 1) * sqrt(2 * log(length(means)) * trigamma(7))
    c(choice("observations_per_batch") * exp((t(haar) %*% (sign(coefficients) * pmax(abs(coefficients) - threshold, 0)))[1]), 6)
  }
  list(check("R, from the formula", "a Haar matrix on the log periodogram", pooled(rows, tuning, estimator), own = TRUE))
}
