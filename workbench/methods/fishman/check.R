# Fishman's regression and the tests of Procedure M.

check_fishman <- function(rows, tuning) {
  if (!is.null(tuning[["short"]])) {
    second <- match(rows$run, unique(rows$run)) %% 2 == 0
    rows <- rows[!second | position_in_run(rows) <= tuning[["short"]], ]
  }
  rows <- delete_first(rows, tuning[["delete"]])
  f <- lengths(by_run(rows$value, rows))
  m <- length(f)
  y <- run_means(rows)
  unit <- sd(y)
  runs <- data.frame(y = (y - mean(y)) / unit, inverse = min(f) / f)
  fit <- lm(y ~ inverse, runs, weights = f)
  sizes <- head(sort(unique(f)), -1)
  short <- f <= sizes[which.min(abs(2 * sapply(sizes, function(size) sum(f <= size)) - m))]
  mean_square <- function(group) sum(weighted.residuals(fit)[group]^2) / (sum(group) - 1)
  shares <- (f * sum(1 / f) - m) / (sum(f) * sum(1 / f) - m^2) # eq. 14
  last <- sapply(by_run(rows$value, rows), tail, 1)
  checks <- list(
    check("nlme::gls", "gls(run_mean ~ I(1/f), weights = varFixed(~ 1/f))", {
      gls <- nlme::gls(y ~ inverse, runs, weights = nlme::varFixed(~inverse))
      errors <- unit * sqrt(diag(vcov(gls)))
      c(
        list(
          regression_estimate = mean(y) + unit * coef(gls)[1], regression_std_error = errors[1],
          bias_coefficient = unit * coef(gls)[2] * min(f), bias_coefficient_std_error = errors[2] * min(f),
          variance_parameter = (unit * gls$sigma)^2 * min(f)
        ),
        if (tuning[["estimator"]] == "regression") t_interval(mean(y) + unit * coef(gls)[[1]], errors[[1]], m - 2, tuning)
      )
    }),
    if (min(sum(short), sum(!short)) > 1 && sd(last) > 0) {
      check("stats::t.test", "t.test(last values of short runs, of long runs)", {
        list(end_point_p = t.test(last[short], last[!short], paired = 2 * sum(short) == m)$p.value / 2)
      })
    },
    check("R, from Procedure M", "Fieller's bounds by root search; the F test; eq. 22 or 32", own = TRUE, {
      bounds <- fieller_by_search(coef(fit)[[2]], coef(fit)[[1]] + mean(y) / unit, vcov(fit)[2:1, 2:1], critical(tuning, m - 2))
      c(
        list(relative_bias_lower = bounds[1], relative_bias_upper = bounds[2]),
        if (min(sum(short), sum(!short)) > 1) {
          list(variance_test_p = pf(mean_square(short) / mean_square(!short), sum(short) - 1, sum(!short) - 1))
        },
        switch(tuning[["estimator"]],
          pooled = t_interval(weighted.mean(y, sqrt(f)), unit * sigma(fit) * sqrt(m) / sum(sqrt(f)), m - 2, tuning),
          separate_variances = {
            variance <- sum(shares^2 / f * ifelse(short, mean_square(short), mean_square(!short)))
            t_interval(mean(y) + sum(shares * (y - mean(y))), unit * sqrt(variance), min(sum(short), sum(!short)) - 1, tuning)
          }
        )
      )
    })
  )
  structure(checks, weights = f, units = function() m * unit * residuals(fit) * if (tuning[["estimator"]] == "pooled") sqrt(f) / sum(sqrt(f)) else shares)
}
