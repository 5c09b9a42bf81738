# Methods on independent runs or cycles, and comparisons of scenarios.

check_replications <- function(rows, tuning) {
  means <- run_means(delete_first(rows, tuning[["delete"]]))
  list(
    check("stats::t.test", "t.test(run_means, conf.level = confidence)", {
      test <- t.test(means, conf.level = tuning[["confidence"]])
      c(from_t_test(test), df = test$parameter[[1]])
    }),
    normality_check(means)
  )
}

check_replication_deletion <- check_replications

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

check_regenerative <- function(rows, tuning) {
  if (length(tuning[["columns"]])) rows <- apply_cycles(rows, tuning)
  z <- rows$cycle_length
  n <- length(z)
  # Cycle sums about an origin near the data, so that large values do not cancel.
  origin <- rows$value[1]
  y <- (rows$value - mean(rows$value)) * mean(z) + (mean(rows$value) - origin) * z
  estimator <- tuning[["estimator"]]
  shifted <- function(estimate, std_error) t_interval(origin + estimate, std_error, n - 1, tuning)
  survey <- check("survey::svyratio", "svyratio(~y, ~z, svydesign(~1, data = cycles))", {
    fit <- survey::svyratio(~y, ~z, survey::svydesign(~1, weights = rep(1, n), data = data.frame(y, z)))
    found <- c(shifted(fit$ratio[1], sqrt(fit$var[1])), variance_parameter = fit$var[1] * sum(z))
    found[switch(estimator, classical = 1:5, fieller = c(1, 2, 5), jackknife = 5, c(2, 5))]
  })
  if (estimator == "classical") return(list(survey))
  s <- cov(cbind(y, z)) / n
  list(survey, check("R, from the formula", paste("the", estimator, "ratio estimator"), own = TRUE, switch(estimator,
    beale = list(estimate = origin + (mean(y) * mean(z) + s[1, 2]) / (mean(z)^2 + s[2, 2])),
    tin = list(estimate = origin + mean(y) / mean(z) * (1 - s[2, 2] / mean(z)^2) + s[1, 2] / mean(z)^2),
    jackknife = {
      pseudovalues <- n * sum(y) / sum(z) - (n - 1) * (sum(y) - y) / (sum(z) - z)
      shifted(mean(pseudovalues), sd(pseudovalues) / sqrt(n))
    },
    fieller = setNames(as.list(origin + fieller_by_search(mean(y), mean(z), s, critical(tuning, n - 1))), c("lower", "upper"))
  )))
}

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
  last <- sapply(by_run(rows$value, rows), tail, 1)
  list(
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
      shares <- (f * sum(1 / f) - m) / (sum(f) * sum(1 / f) - m^2) # eq. 14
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
}

check_comparison <- function(rows, tuning) {
  has_units <- !is.null(rows[["run"]])
  units <- if (has_units) by_run(rows$value, rows)
  arms <- if (!has_units) rows else {
    data.frame(value = sapply(units, mean), std_error = sapply(units, sd) / sqrt(lengths(units)), df = lengths(units) - 1)
  }
  by_t_test <- has_units && tuning[["measure"]] == "difference"
  one_contrast <- function(i, j) {
    difference <- arms$value[i] - arms$value[j]
    ratio <- if (tuning[["measure"]] == "ratio") arms$value[i] / arms$value[j] else 1
    exact <- if (!tuning[["paired"]]) sum(arms$std_error[c(i, j)]) == 0 else {
      rounding <- 1e-14 * max(abs(c(units[[i]], ratio * units[[j]])))
      if (max(abs(units[[i]] - units[[j]])) <= rounding) difference <- 0
      diff(range(units[[i]] - ratio * units[[j]])) <= rounding
    }
    if (exact) return(list(estimate = if (tuning[["measure"]] == "ratio") ratio else difference))
    if (by_t_test) {
      return(from_t_test(t.test(units[[i]], units[[j]], paired = tuning[["paired"]], conf.level = tuning[["confidence"]]), difference))
    }
    parts <- (c(1, ratio) * arms$std_error[c(i, j)])^2
    df <- if (tuning[["paired"]]) arms$df[i] else sum(parts)^2 / sum(parts^2 / arms$df[c(i, j)])
    if (tuning[["measure"]] == "difference") return(t_interval(difference, sqrt(sum(parts)), df, tuning))
    covariance <- if (tuning[["paired"]]) cov(cbind(units[[i]], units[[j]])) / (df + 1) else diag(arms$std_error[c(i, j)]^2)
    bounds <- fieller_by_search(arms$value[i], arms$value[j], covariance, critical(tuning, df))
    list(estimate = ratio, lower = bounds[1], upper = bounds[2])
  }
  call <- if (by_t_test) "t.test(one, other, paired, conf.level = 1 - alpha / contrasts)" else "Welch's or Fieller's interval"
  list(check(if (by_t_test) "stats::t.test" else "R, from the formula", call, own = !by_t_test, {
    found <- Map(one_contrast, tuning[["one"]], tuning[["other"]])
    do.call(c, lapply(seq_along(found), function(k) setNames(found[[k]], paste0(names(found[[k]]), ".", k))))
  }))
}
