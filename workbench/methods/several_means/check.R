# A function of means, and Hotelling's region.

check_function_of_means <- function(rows, tuning) {
  columns <- tuning[["columns"]]
  if (tuning[["centred"]]) {
    rows$first <- rows[[columns]] - mean(rows[[columns]])
    rows$second <- rows$first^2
    columns <- c("first", "second")
  }
  if (!is.null(tuning[["whole_runs"]])) rows <- as_run_rows(rows, columns)
  means <- sapply(columns, batch_means_of, rows, tuning)
  m <- nrow(means)
  f <- function(values) as.numeric(walk(tuning[["formula"]], values))
  classical <- f(sapply(columns, function(column) mean(unlist(series_of(rows, tuning, column)))))
  by_boot <- "jackknife" %in% c(tuning[["point"]], tuning[["variability"]]) && m <= 2000
  linear_part <- function() {
    runs <- lapply(columns, function(column) series_of(rows, tuning, column))
    centres <- sapply(runs, function(series) mean(unlist(series)))
    Reduce(function(total, part) Map(`+`, total, part), lapply(seq_along(runs), function(i) {
      step <- 1e-4 * sqrt(mean((unlist(runs[[i]]) - centres[i])^2)) * (seq_along(runs) == i)
      slope <- if (step[i] == 0) 0 else (f(centres + step) - f(centres - step)) / (2 * step[i])
      lapply(runs[[i]], function(run) slope * (run - centres[i]))
    }))
  }
  # Whether f takes this value somewhere among the batch means and their mirror images.
  is_reached <- function(point, known) {
    reached <- c(known, suppressWarnings(apply(means, 1, function(batch) f(2 * colMeans(means) - batch))))
    reached <- reached[is.finite(reached)]
    slack <- 1e-9 * max(abs(reached))
    point >= min(reached) - slack && point <= max(reached) + slack
  }
  checks <- list(check(
    if (by_boot) "boot::empinf" else "R, from the formula",
    if (by_boot) "empinf(batch_means, statistic = f, type = \"jack\")" else "f at the batch means", own = !by_boot, {
      statistic <- function(data, kept) f(colMeans(data[kept, , drop = FALSE]))
      influence <- if (by_boot) boot::empinf(data = means, statistic = statistic, type = "jack", stype = "i") else {
        totals <- colSums(means)
        (m - 1) * (f(totals / m) - apply(means, 1, function(batch) f((totals - batch) / (m - 1))))
      }
      of <- list(classical = classical, batch = apply(means, 1, f), jackknife = classical + influence)
      point <- mean(of[[tuning[["point"]]]])
      if (tuning[["point"]] == "jackknife" && !is_reached(point, c(classical, of$batch))) point <- classical
      t_interval(point, sd(of[[tuning[["variability"]]]]) / sqrt(m), m - 1, tuning)
    }
  ))
  structure(checks, weights = rep(1, m), units = function() of[[tuning[["variability"]]]], series = linear_part)
}

check_multivariate_batch_means <- function(rows, tuning) {
  columns <- c("value", tuning[["columns"]])
  observed <- rows
  if (!is.null(tuning[["whole_runs"]])) rows <- as_run_rows(rows, columns)
  means <- sapply(columns, batch_means_of, rows, tuning)
  k <- nrow(means)
  d <- ncol(means)
  checks <- list(check("stats::cov", "cov(batch_means) / k, with qf() for Hotelling's radius", own = TRUE, {
    errors <- sqrt(diag(cov(means)) / k)
    radius <- sqrt(d * (k - 1) / (k - d) * qf(tuning[["confidence"]], d, k - d))
    centre <- mean(unlist(series_of(rows, tuning)))
    c(
      list(estimate = centre, std_error = errors[1], df = k - d, lower = centre - radius * errors[1], upper = centre + radius * errors[1], radius = radius),
      numbered("std_errors", errors), numbered("correlation.1", cor(means)[1, ])
    )
  }))
  structure(checks, kept = observed)
}
