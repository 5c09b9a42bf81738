# Methods that work on batches.

# The numbers that follow from a variance parameter. One that is not positive has no interval of its own.
from_variance <- function(variance, rows, tuning, df = NULL) {
  n <- sum(lengths(series_of(rows, tuning)))
  slice <- if (is.null(rows[["duration"]]) || one_row_each(rows)) 1 else sum(rows$duration) / n
  found <- list(estimate = overall_mean(rows), variance_parameter = variance * slice)
  if (variance <= 0) return(found)
  if (is.null(df)) c(found, std_error = sqrt(variance / n)) else c(found[2], t_interval(found$estimate, sqrt(variance / n), df, tuning))
}

# Estimates within each standardised run, pooled by length. A choice that differs by run is a vector in the tuning.
pooled <- function(rows, tuning, estimator) {
  runs <- series_of(rows, tuning)
  each <- sapply(seq_along(runs), function(i) {
    choice <- function(name) tuning[[name]][min(i, length(tuning[[name]]))]
    if (sd(runs[[i]]) == 0) 0 else var(runs[[i]]) * estimator(as.vector(scale(runs[[i]])), choice)
  })
  from_variance(weighted.mean(each, lengths(runs)), rows, tuning)
}

cancel_bias <- function(estimates, biases) (biases[2] * estimates[1] - biases[1] * estimates[2]) / (biases[2] - biases[1])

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

by_olbm <- function(x, size) mcmc::olbm(x, size)[1] * length(x)^2 / (length(x) - size)

jackknifed_obm <- function(x, sizes, estimator = by_olbm) {
  b <- length(x) / sizes
  cancel_bias(sapply(sizes, function(size) estimator(x, size)), (b^2 + 1) / (b - 1))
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

operations <- list(
  "+" = `+`, "-" = `-`, "*" = `*`, "/" = `/`, "//" = `%/%`, "%" = `%%`, "**" = `^`, negative = `-`, positive = `+`,
  "==" = `==`, "!=" = `!=`, "<" = `<`, "<=" = `<=`, ">" = `>`, ">=" = `>=`, and = all, or = any, not = `!`,
  abs = abs, sqrt = sqrt, exp = exp, log = log, log10 = log10, floor = floor, ceil = ceiling, sin = sin, cos = cos,
  round = round, min = min, max = max, where = ifelse, is_missing = is.na
)

walk <- function(node, means) {
  if (!is.null(node[["number"]])) return(node[["number"]])
  if (!is.null(node[["mean"]])) return(means[[node[["mean"]]]])
  do.call(operations[[node[["call"]]]], lapply(node[["arguments"]], walk, means))
}

check_function_of_means <- function(rows, tuning) {
  columns <- tuning[["columns"]]
  if (tuning[["centred"]]) {
    rows$first <- rows[[columns]] - mean(rows[[columns]])
    rows$second <- rows$first^2
    columns <- c("first", "second")
  }
  means <- sapply(columns, batch_means_of, rows, tuning)
  m <- nrow(means)
  f <- function(values) as.numeric(walk(tuning[["formula"]], values))
  classical <- f(sapply(columns, function(column) mean(unlist(series_of(rows, tuning, column)))))
  by_boot <- "jackknife" %in% c(tuning[["point"]], tuning[["variability"]]) && m <= 2000
  list(check(
    if (by_boot) "boot::empinf" else "R, from the formula",
    if (by_boot) "empinf(batch_means, statistic = f, type = \"jack\")" else "f at the batch means", own = !by_boot, {
      statistic <- function(data, kept) f(colMeans(data[kept, , drop = FALSE]))
      influence <- if (by_boot) boot::empinf(data = means, statistic = statistic, type = "jack", stype = "i") else {
        totals <- colSums(means)
        (m - 1) * (f(totals / m) - apply(means, 1, function(batch) f((totals - batch) / (m - 1))))
      }
      of <- list(classical = classical, batch = apply(means, 1, f), jackknife = classical + influence)
      t_interval(mean(of[[tuning[["point"]]]]), sd(of[[tuning[["variability"]]]]) / sqrt(m), m - 1, tuning)
    }
  ))
}

check_multivariate_batch_means <- function(rows, tuning) {
  columns <- c("value", tuning[["columns"]])
  means <- sapply(columns, batch_means_of, rows, tuning)
  k <- nrow(means)
  d <- ncol(means)
  list(check("stats::cov", "cov(batch_means) / k, with qf() for Hotelling's radius", {
    errors <- sqrt(diag(cov(means)) / k)
    radius <- sqrt(d * (k - 1) / (k - d) * qf(tuning[["confidence"]], d, k - d))
    centre <- mean(unlist(series_of(rows, tuning)))
    c(
      list(estimate = centre, lower = centre - radius * errors[1], upper = centre + radius * errors[1], radius = radius),
      numbered("std_errors", errors), numbered("correlation.1", cor(means)[1, ])
    )
  }))
}

check_density <- function(rows, tuning) {
  at <- tuning[["at"]]
  bound <- tuning[["lower_bound"]]
  list(check("stats::dnorm", "t.test on batch means of dnorm(at, x, bandwidth)", {
    x <- rows$value
    rows$value <- dnorm(at, x, tuning[["bandwidth"]])
    if (!is.null(bound)) rows$value <- (rows$value + dnorm(at, 2 * bound - x, tuning[["bandwidth"]])) * (x > bound & at >= bound)
    test <- t.test(batch_means_of("value", rows, tuning))
    t_interval(mean(rows$value), test$stderr, test$parameter, tuning)
  }))
}
