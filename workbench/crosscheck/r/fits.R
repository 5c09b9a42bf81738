# R's own fits, as the checks of questions use them.

fit_numbered <- function(number) {
  fit <- fits[[as.character(number)]]
  if (is.null(fit)) stop("R has no result of its own for one of the scenarios")
  fit
}

# The units of a quantile are shares of values below it. This is how far the quantile moves with such a share.
slope_of_quantile <- function(found, rows, tuning) {
  slope <- if (is.null(tuning[["indicator"]])) {
    (found[["upper"]] - found[["lower"]]) / 2 / critical(tuning, Inf) / sqrt(tuning[["p"]] * (1 - tuning[["p"]]) / nrow(rows))
  } else found[["std_error"]] / found[["indicator_std_error"]]
  if (isTRUE(is.finite(slope))) slope else 0
}

# A fit's units, with its runs that have no rows, as they would be if only the `chosen` ones had been made.
units_of <- function(fit, chosen = NULL, empty = 0) {
  values <- if (is.null(fit$units)) as_run_rows(fit$kept)$value else fit$units()
  weights <- c(if (is.null(fit$weights)) run_weights(fit$kept) else fit$weights, numeric(empty))
  totals <- fit$slope * c(values - mean(values), numeric(empty)) * sum(weights) / length(values)
  if (is.null(chosen)) chosen <- seq_along(weights)
  shift <- sum(totals[chosen]) / sum(weights[chosen])
  if (length(chosen) == length(weights) && is.null(fit$units) && all(weights == 1)) return(values[chosen])
  fit$found[["estimate"]] + shift + (totals[chosen] - shift * weights[chosen]) / mean(weights[chosen])
}

# For each scenario's labels, the places of the runs that all the scenarios have.
shared_places <- function(labels) lapply(labels, match, x = Reduce(intersect, labels))

# Adds whether an interval is clear of `neutral`, unless an end is so near it that rounding decides.
with_distinct <- function(found, neutral, size) {
  gaps <- unname(c(found[["lower"]], found[["upper"]])) - neutral
  if (anyNA(gaps) || any(abs(gaps) <= 1e-11 * size)) found else c(found, distinct = gaps[1] > 0 || gaps[2] < 0)
}

with_numbers <- function(found, prefix = "") {
  do.call(c, lapply(seq_along(found), function(k) setNames(found[[k]], paste0(names(found[[k]]), ".", prefix, k))))
}

# The ends of an interval of which each may be wrong with `risk` over all the looks.
guarded <- function(at, estimate, risk, looks, runs) {
  estimate + (at(max(1 - 2 * risk / looks, 0)) - estimate) * if (looks > 1 && runs > 0) 1 + 8 / runs else 1
}
