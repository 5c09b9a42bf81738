# Intervals and variances that several methods share.

critical <- function(tuning, df) qt((1 + tuning[["confidence"]]) / 2, df)

t_interval <- function(estimate, std_error, df, tuning) {
  arm <- critical(tuning, df) * std_error
  list(estimate = estimate, std_error = std_error, df = df, lower = estimate - arm, upper = estimate + arm)
}

# R's own t.test refuses values that differ only by rounding. It takes them once each side is moved to start at zero.
t.test <- function(x, y = NULL, ...) {
  tryCatch(stats::t.test(x, y, ...), error = function(refusal) {
    test <- stats::t.test(x - x[1], if (!is.null(y)) y - y[1], ...)
    shift <- x[1] - c(y, 0)[1]
    test$estimate <- test$estimate + if (length(test$estimate) == 2) c(x[1], y[1]) else shift
    test$conf.int <- shift + if (test$stderr > 0) test$conf.int else c(0, 0)
    replace(test, "p.value", NaN)
  })
}

from_t_test <- function(test, estimate = test$estimate) {
  list(estimate = estimate, std_error = test$stderr, df = test$parameter[[1]], lower = test$conf.int[1], upper = test$conf.int[2])
}

skewness_about_zero <- function(x) mean(x^3) / mean(x^2)^1.5

# The two ratios at which a t test of top - ratio * bottom is just rejected, found by search.
fieller_by_search <- function(top, bottom, covariance, limit) {
  if (bottom^2 <= limit^2 * covariance[2, 2]) return(c(-Inf, Inf))
  centre <- top / bottom
  spread <- function(ratio) sqrt(max(0, c(1, -ratio) %*% covariance %*% c(1, -ratio)))
  unit <- spread(centre) / abs(bottom)
  sapply(c(-1, 1), function(side) {
    excess <- function(steps) steps * unit * abs(bottom) / spread(centre + side * steps * unit) - limit
    centre + side * unit * uniroot(excess, c(0, limit), extendInt = "upX", tol = 1e-13)$root
  })
}

# The numbers that follow from a variance parameter. `plain` is the variance and df that stand in if it is not positive.
from_variance <- function(variance, rows, tuning, df, plain = NULL) {
  n <- sum(lengths(series_of(rows, tuning)))
  slice <- if (is.null(rows[["duration"]]) || one_row_each(rows)) 1 else sum(rows$duration) / n
  used <- if (variance <= 0 && length(plain)) plain else c(variance, df)
  list(estimate = overall_mean(rows), variance_parameter = variance * slice, std_error = sqrt(max(used[1], 0) / n), df = used[2])
}

# Estimates within each standardised run, pooled by length. A choice that differs by run is a vector in the tuning.
# `estimator` gives the variance and its df, and perhaps those of its uncorrected form.
pooled <- function(rows, tuning, estimator) {
  runs <- series_of(rows, tuning)
  each <- sapply(seq_along(runs), function(i) {
    choice <- function(name) tuning[[name]][min(i, length(tuning[[name]]))]
    spread <- var(runs[[i]])
    # A constant run has no variance, but its length still counts towards the degrees of freedom.
    rep_len(estimator(if (spread == 0) 0 * runs[[i]] else as.vector(scale(runs[[i]])), choice), 4) * c(spread, 1)
  })
  shares <- lengths(runs) / sum(lengths(runs))
  pool <- function(first) c(sum(shares * each[first, ]), 1 / sum(shares^2 / each[first + 1, ]))
  from_variance(pool(1)[1], rows, tuning, pool(1)[2], pool(3))
}

cancel_bias <- function(estimates, biases) (biases[2] * estimates[1] - biases[1] * estimates[2]) / (biases[2] - biases[1])

by_olbm <- function(x, size) mcmc::olbm(x, size)[1] * length(x)^2 / (length(x) - size)

jackknifed_obm <- function(x, sizes, estimator = by_olbm) {
  b <- length(x) / sizes
  cancel_bias(sapply(sizes, function(size) estimator(x, size)), (b^2 + 1) / (b - 1))
}

normality_check <- function(values) {
  values <- head(values, 5000)
  if (length(values) < 3 || sd(values) == 0) return(NULL)
  # scipy takes its normal scores from a shorter approximation than R does.
  check("stats::shapiro.test", "shapiro.test(x)", list(normality_p = shapiro.test(scale(values))$p.value), tolerance = 1e-4)
}

check_constant <- function(rows, tuning) {
  results <- run_means(rows)
  list(check("base::range", "range(run_means)", list(estimate = mean(results), lower = min(results), upper = max(results))))
}

standardised <- function(x) (x - mean(x)) / sd(x)

skew_of_mean <- function(x) if (sd(x) == 0) 0 else skewness_about_zero(standardised(x)) / sqrt(length(x))

# The factors of the lower and the upper arm, for each skew in turn.
lean <- function(skew, limit) {
  a <- rep(abs(skew) * limit / 2, each = 2)
  a[a > 0.57] <- 0.57
  is_long <- c(rbind(skew <= 0, skew > 0))
  1 / (1 + a * c(0.3, -1)[1 + is_long])
}

# Standardised means of the last whole blocks of the runs, laid end to end.
blocks_of <- function(runs, tuning) {
  x <- unlist(if (length(runs) > 1) runs[tuning[["run_order"]]] else runs)
  blocks <- means_of(x - mean(x), tuning[["block_size"]])
  blocks - mean(blocks)
}

# How many blocks the output remembers: by Geyer's sequence, among the blocks and among coarser averages of them.
memory_of <- function(blocks) {
  lengths_at <- function(factor) {
    coarse <- means_of(blocks, factor) / max(abs(blocks))
    n <- length(coarse)
    r <- as.vector(acf(coarse, lag.max = max(1, n %/% 2), type = "covariance", plot = FALSE)$acf)
    if (n < 4 || r[2] * sqrt(n) <= 2.3 * r[1] + 1e-20) return(c(0, 0))
    pairs <- colSums(matrix(r[seq_len(length(r) %/% 2 * 2)], nrow = 2))
    pairs <- cummin(pairs[cumprod(pairs > 0) == 1])
    variance <- 2 * sum(pairs) - r[1]
    gamma <- 2 * (r[2] + sum(pairs[-1] * (2 * seq_along(pairs[-1]) + 0.5)))
    factor * c(2 * gamma / variance, variance / r[1])
  }
  if (all(blocks == 0)) return(0)
  found <- sapply(Filter(function(factor) factor == 1 || length(blocks) >= 32 * factor, c(1, 4, 16, 48)), lengths_at)
  max(found[1, ], found[2, 1])
}

allowance_of <- function(blocks) 1 + 6 * sqrt(min(memory_of(blocks) / length(blocks), 0.05))
allowance_for <- function(rows) c(attr(rows, "allowance"), 1)[1]

skew_of_series <- function(blocks, tuning) {
  window <- tuning[["skewness_window"]] / tuning[["block_size"]]
  moving <- na.omit(as.vector(stats::filter(blocks, rep(1 / window, window))))
  if (all(moving == 0)) 0 else skewness_about_zero(moving / max(abs(moving))) * sqrt(window / length(blocks)) * allowance_of(blocks)
}

check_yes_no <- function(rows, tuning) {
  outcomes <- tuning[["outcomes"]]
  results <- run_means(rows)
  list(check("stats::binom.test", "binom.test(yeses, runs, conf.level = confidence)", whole = TRUE, {
    test <- binom.test(sum(results > mean(outcomes)), length(results), conf.level = tuning[["confidence"]])
    setNames(as.list(outcomes[1] + diff(outcomes) * c(test$estimate, test$conf.int)), c("estimate", "lower", "upper"))
  }))
}

check_agreeing <- function(rows, tuning) {
  results <- run_means(rows)
  away <- results[results != median(results)] - median(results)
  list(check("stats::binom.test", "binom.test(exceptions, runs, conf.level = confidence)", whole = TRUE, {
    share <- binom.test(length(away), length(results), conf.level = tuning[["confidence"]])$conf.int[2]
    sides <- if (length(away)) c(-any(away < 0), any(away > 0)) else c(-1, 1)
    bounds <- median(results) + sides * share * max(abs(c(median(results), away)))
    list(estimate = mean(results), lower = bounds[1], upper = bounds[2])
  }))
}

# `interval: adjusted`. The method's own checks are of the textbook interval, and one more leans that. `own` is what a
# method attaches to its checks where the rows do not show it: its `units`, `pseudovalues` or linearised `series`.
with_adjustment <- function(checks, own, rows, tuning) {
  found <- values_of(checks)
  adjustment <- tuning[["adjustment"]]
  renamed <- lapply(checks, function(item) {
    if (!item$own && !item$whole) item$values <- item$values[!names(item$values) %in% ends]
    names(item$values) <- sub("^(std_error|lower|upper|df)$", "textbook_\\1", names(item$values))
    item
  })
  c(renamed, list(check("R, from the formula", "the textbook interval, leaned by the skew", own = TRUE, tolerance = 1e-6, {
    if (adjustment[["from"]] == "pseudovalues") {
      values <- own$pseudovalues()
      found <- list(estimate = found[["estimate"]], std_error = sd(values) / sqrt(length(values)), df = own$residual_df)
    }
    skew <- switch(adjustment[["from"]],
      pseudovalues = {
        both <- c(skew_of_mean(values), skew_of_mean(own$response))
        both[which.max(abs(both))]
      },
      units = skew_of_mean(if (is.null(own$units)) as_run_rows(rows)$value else own$units()) * allowance_for(rows),
      series = skew_of_series(blocks_of(if (is.null(own$series)) series_of(rows, tuning) else own$series(), adjustment), adjustment)
    )
    limit <- critical(tuning, found[["df"]])
    arms <- if (is.null(found[["lower"]])) limit * found[["std_error"]] else abs(c(found[["lower"]], found[["upper"]]) - found[["estimate"]])
    leaned <- found[["estimate"]] + c(-1, 1) * lean(skew, limit) * arms
    list(std_error = found[["std_error"]], df = found[["df"]], lower = leaned[1], upper = leaned[2], leaned_by = skew)
  })))
}
