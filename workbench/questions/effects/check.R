check_effects <- function(rows, tuning) {
  sides <- lapply(tuning[["fits"]], fit_numbered)
  of_fits <- function(name, otherwise = NA) sapply(sides, function(fit) c(fit$found[[name]], otherwise)[1])
  counts <- sapply(tuning[["codes"]], function(codes) choose(length(unique(codes)), 2))
  tuning$confidence <- 1 - (1 - tuning[["declared"]]) / (sum(counts) + (sum(counts)^2 - sum(counts^2)) / 2)
  units <- switch(tuning[["units"]],
    runs = mapply(units_of, sides, shared_places(tuning[["labels"]]), tuning[["empty"]]),
    batches = mapply(function(fit, slices) {
      x <- unlist(series_of(fit$kept, list(slices = slices)))
      means <- colMeans(matrix(tail(x, length(x) %/% tuning[["batches"]] * tuning[["batches"]]), ncol = tuning[["batches"]]))
      fit$found[["estimate"]] + means - mean(means)
    }, sides, tuning[["slices"]])
  )
  one_effect <- function(effect) {
    signs <- Reduce(`*`, Map(function(codes, from, to) (codes == to) - (codes == from), tuning[["codes"]][effect[["factors"]]], effect[["from"]], effect[["to"]]))
    weights <- signs / sum(signs != 0) * 2^length(effect[["factors"]])
    errors <- weights * of_fits("std_error", 0)
    if (!is.null(units)) {
      values <- drop(units %*% weights)
      values[abs(values) <= 1e-12 * drop(abs(units) %*% abs(weights))] <- 0
      varies <- diff(range(values)) > 1e-12 * max(abs(units))
      found <- list(mean(values), varies * sd(values) / sqrt(length(values)), length(values) - 1, if (tuning[["leans"]]) skew_of_mean(values) else 0)
    } else {
      shares <- errors / max(sqrt(sum(errors^2)), 1e-300)
      df <- if (any(shares != 0)) 1 / sum(shares^4 / of_fits("df", 1e6)) else 1
      found <- list(sum(weights * of_fits("estimate")), sqrt(sum(errors^2)), df, sum(shares^3 * of_fits("leaned_by", 0)))
    }
    limit <- critical(tuning, found[[3]])
    arms <- lean(found[[4]], limit) * limit * found[[2]]
    if (is.null(units) && tuning[["discrete"]]) {
      own <- sapply(sides, function(fit) abs(fit$at(tuning[["confidence"]]) - fit$found[["estimate"]]))
      own[, weights < 0] <- own[2:1, weights < 0]
      arms <- sqrt(drop(own^2 %*% weights^2))
    }
    interval <- list(estimate = found[[1]], lower = found[[1]] - arms[1], upper = found[[1]] + arms[2])
    c(with_distinct(interval, 0, max(abs(of_fits("estimate")))), if (!tuning[["discrete"]]) list(df = found[[3]]))
  }
  list(check("R, from the formula", "each contrast of the levels, at 1 - alpha / contrasts", own = TRUE, tolerance = 1e-7, {
    with_numbers(lapply(tuning[["effects"]], one_effect), "e")
  }))
}
