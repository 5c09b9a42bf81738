# Regenerative cycles and their ratio estimators.

# Each whole cycle becomes a row whose plain mean is the ratio estimator.
apply_cycles <- function(rows, tuning) {
  starts <- rows[[tuning[["columns"]][1]]] != 0
  within <- ave(as.numeric(starts), rows$run, FUN = cumsum)
  whole <- within > 0 & within < ave(within, rows$run, FUN = max)
  totals <- function(values) rowsum((values * weights_of(rows))[whole], cumsum(starts)[whole])[, 1]
  lengths <- totals(1)
  linearised <- lapply(rows[quantities(rows)], function(values) {
    sums <- totals(values - values[1])
    ratio <- sum(sums) / sum(lengths)
    values[1] + ratio + (sums - ratio * lengths) / mean(lengths)
  })
  data.frame(run = seq_along(lengths), linearised, cycle_length = lengths)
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
    shared <- switch(estimator, classical = , fieller = c("estimate", "std_error", "df"), jackknife = NULL, c("std_error", "df"))
    found[c(shared, "variance_parameter")]
  })
  if (estimator == "classical") return(structure(list(survey), units = function() rows$value))
  s <- cov(cbind(y, z)) / n
  checks <- list(survey, check("R, from the formula", paste("the", estimator, "ratio estimator"), own = TRUE, switch(estimator,
    beale = list(estimate = origin + (mean(y) * mean(z) + s[1, 2]) / (mean(z)^2 + s[2, 2])),
    tin = list(estimate = origin + mean(y) / mean(z) * (1 - s[2, 2] / mean(z)^2) + s[1, 2] / mean(z)^2),
    jackknife = {
      pseudovalues <- n * sum(y) / sum(z) - (n - 1) * (sum(y) - y) / (sum(z) - z)
      shifted(mean(pseudovalues), sd(pseudovalues) / sqrt(n))
    },
    fieller = setNames(as.list(origin + fieller_by_search(mean(y), mean(z), s, critical(tuning, n - 1))), c("lower", "upper"))
  )))
  structure(checks, units = function() rows$value)
}
