# Intervals and variances that several methods share.

critical <- function(tuning, df) qt((1 + tuning[["confidence"]]) / 2, df)

t_interval <- function(estimate, std_error, df, tuning) {
  arm <- critical(tuning, df) * std_error
  list(estimate = estimate, std_error = std_error, lower = estimate - arm, upper = estimate + arm)
}

from_t_test <- function(test, estimate = test$estimate) {
  list(estimate = estimate, std_error = test$stderr, lower = test$conf.int[1], upper = test$conf.int[2])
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
  list(check("base::range", "range(x)", list(estimate = mean(rows$value), lower = min(rows$value), upper = max(rows$value))))
}

skew_of_mean <- function(x) if (sd(x) == 0) 0 else skewness_about_zero(as.vector(scale(x))) / sqrt(length(x))

# The factors of the lower and the upper arm.
lean <- function(skew, limit) {
  a <- min(abs(skew) * limit / 2, 0.57)
  factors <- 1 / c(1 + 0.3 * a, 1 - a)
  if (skew > 0) factors else rev(factors)
}

# Standardised means of the last whole blocks of the runs, laid end to end.
blocks_of <- function(runs, tuning) {
  x <- unlist(if (length(runs) > 1) runs[tuning[["run_order"]]] else runs)
  blocks <- means_of(x - mean(x), tuning[["block_size"]])
  blocks - mean(blocks)
}

skew_of_series <- function(blocks, tuning) {
  window <- tuning[["skewness_window"]] / tuning[["block_size"]]
  moving <- na.omit(as.vector(stats::filter(blocks, rep(1 / window, window))))
  skewness_about_zero(moving) * sqrt(window / length(blocks)) * tuning[["skewness_allowance"]]
}

check_yes_no <- function(rows, tuning) {
  outcomes <- tuning[["outcomes"]]
  results <- run_means(rows)
  list(check("stats::binom.test", "binom.test(yeses, runs, conf.level = confidence)", {
    test <- binom.test(sum(results > mean(outcomes)), length(results), conf.level = tuning[["confidence"]])
    setNames(as.list(outcomes[1] + diff(outcomes) * c(test$estimate, test$conf.int)), c("estimate", "lower", "upper"))
  }))
}

# `interval: adjusted`. The method's own checks are of the textbook interval, and one more leans that. A method whose
# skew is not that of the rows or their series attaches `units` or `series` to its checks, as a function.
with_adjustment <- function(checks, rows, tuning) {
  found <- as.list(unlist(unname(lapply(Filter(function(item) !item$opinion, checks), `[[`, "values"))))
  own <- attributes(checks)
  adjustment <- tuning[["adjustment"]]
  renamed <- lapply(checks, function(item) {
    names(item$values) <- sub("^(std_error|lower|upper|df)$", "textbook_\\1", names(item$values))
    item
  })
  c(renamed, list(check("R, from the formula", "the textbook interval, leaned by the skew", own = TRUE, tolerance = 1e-6, {
    limit <- critical(tuning, adjustment[["df"]])
    units <- if (adjustment[["from"]] != "series") (if (is.null(own$units)) rows$value else own$units())
    skew <- if (!is.null(units)) skew_of_mean(units) * c(adjustment[["skewness_allowance"]], 1)[1] else {
      skew_of_series(blocks_of(if (is.null(own$series)) series_of(rows, tuning) else own$series(), adjustment), adjustment)
    }
    arms <- if (adjustment[["from"]] == "pseudovalues") limit * sd(units) / sqrt(length(units)) else {
      if (is.null(found[["lower"]])) limit * found[["std_error"]] else abs(c(found[["lower"]], found[["upper"]]) - found[["estimate"]])
    }
    setNames(as.list(found[["estimate"]] + c(-1, 1) * lean(skew, limit) * arms), c("lower", "upper"))
  })))
}
