# Quantiles. The interval for the share below one comes from the check of `auto`.

quantile_of <- function(rows, levels) {
  levels <- levels * (1 - 1e-12)
  if (is.null(rows[["duration"]]) || one_row_each(rows)) return(unname(quantile(rows$value, levels, type = 1)))
  ordered <- rows[order(rows$value), ]
  sapply(levels, function(level) ordered$value[which(cumsum(ordered$duration) >= level * sum(ordered$duration))[1]])
}

# The outer end goes on as steeply in log-odds as the inner one, to the next value that was seen.
extended_ends <- function(ends, distances, estimate, x, p) {
  if (p < 0.5) return(-rev(extended_ends(-rev(ends), rev(distances), -estimate, -x, 1 - p)))
  reach <- if (distances[1] > 0) (estimate - ends[1]) * distances[2] / distances[1] else 0
  c(ends[1], max(ends[2], min(x[x >= estimate + reach], max(x))))
}

at_or_below <- function(rows, x) transform(rows, value = as.numeric(if (x == max(value)) value < x else value <= x))

check_quantile <- function(rows, tuning) {
  p <- tuning[["p"]]
  if (is.null(tuning[["indicator"]])) {
    checks <- list(check("stats::quantile", "quantile(x, p, type = 1); sort(x)[qbinom(...)]", whole = TRUE, {
      tail_area <- (1 - tuning[["confidence"]]) / 2
      ends <- c(-Inf, sort(rows$value), Inf)[qbinom(c(tail_area, 1 - tail_area), nrow(rows), p) + 1:2]
      list(estimate = quantile_of(rows, p), lower = ends[1], upper = ends[2])
    }))
    return(structure(checks, units = function() -as_run_rows(at_or_below(rows, quantile_of(rows, p)))$value))
  }
  if (!is.null(tuning[["warmup"]])) rows <- apply_warmup(rows, tuning[["warmup"]])
  estimate <- quantile_of(rows, p)
  chosen <- c(tuning[["indicator"]], tuning["confidence"])
  checks <- list(
    check("stats::quantile", "quantile(x, p, type = 1)", list(estimate = estimate)),
    check("R, from the formula", "the automatic interval for mean(x <= estimate), through quantile()", own = TRUE, {
      below <- at_or_below(rows, estimate)
      found <- steady_mean(below, chosen)
      arms <- abs(leaning_ends(found, below, chosen) - found$mean)
      beyond <- function(level, arm) plogis(2 * qlogis(level) - qlogis(max(level - arm, level / 4)))
      levels <- c(1 - beyond(1 - p, arms[2]), beyond(p, arms[1]))
      ends <- quantile_of(rows, levels)
      if (!is.null(tuning[["thin_tail"]])) ends <- extended_ends(ends, abs(qlogis(levels) - qlogis(p)), estimate, rows$value, p)
      list(indicator_std_error = found$error, std_error = diff(ends) / 2 / critical(tuning, found$df), df = found$df, lower = ends[1], upper = ends[2])
    }),
    if (is.null(rows[["duration"]])) {
      check("posterior::mcse_quantile", "mcse_quantile(runs, p)", opinion = TRUE, {
        list(std_error = posterior::mcse_quantile(as_chains(series_of(rows, tuning)), p))
      })
    }
  )
  structure(checks, kept = rows, units = function() -as_run_rows(at_or_below(rows, estimate))$value)
}
