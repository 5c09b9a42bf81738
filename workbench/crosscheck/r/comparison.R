# Contrasts between scenarios. Each routine gets a vector for either side.

# From the two standard errors, and `error(factor)`, that of one - factor * other.
from_moments <- function(one, other, std_errors, error, tuning) {
  is_ratio <- tuning[["measure"]] == "ratio"
  factor <- if (is_ratio) one / other else 1
  found <- error(factor)
  if (found$error == 0) return(list(estimate = if (is_ratio) factor else if (abs(one - other) > 1e-14 * abs(one)) one - other else 0))
  limit <- critical(tuning, found$df)
  if (!is_ratio) {
    ends <- one - other + c(-1, 1) * lean(found$skew, limit) * limit * found$error
    return(list(estimate = one - other, std_error = found$error, lower = ends[1], upper = ends[2]))
  }
  shared <- if (factor == 0) 0 else (std_errors[1]^2 + (factor * std_errors[2])^2 - found$error^2) / (2 * factor)
  covariance <- matrix(c(std_errors[1]^2, shared, shared, std_errors[2]^2), 2)
  ends <- sapply(1:2, function(end) fieller_by_search(one, other, covariance, limit * lean(sign(other) * found$skew, limit)[end])[end])
  list(estimate = factor, lower = ends[1], upper = ends[2])
}

contrast_summaries <- function(one, other, tuning) {
  from_moments(one[1], other[1], c(one[2], other[2]), function(factor) {
    parts <- c(one[2], factor * other[2])^2
    list(error = sqrt(sum(parts)), df = sum(parts)^2 / sum(parts^2 / c(one[3], other[3])), skew = 0)
  }, tuning)
}

contrast_units <- function(one, other, tuning) {
  summarised <- function(x) c(mean(x), sd(x) / sqrt(length(x)), length(x) - 1)
  varies <- function(factor) diff(range(one - factor * other)) > 1e-14 * max(abs(c(one, factor * other)))
  if (uses_t_test(tuning) && (if (tuning[["paired"]]) varies(1) else sd(one) + sd(other) > 0)) {
    test <- t.test(one, other, paired = tuning[["paired"]], conf.level = tuning[["confidence"]])
    return(from_t_test(test, mean(one) - mean(other)))
  }
  if (!tuning[["paired"]]) return(contrast_summaries(summarised(one), summarised(other), tuning))
  from_moments(mean(one), mean(other), c(summarised(one)[2], summarised(other)[2]), function(factor) {
    gaps <- one - factor * other
    list(error = varies(factor) * summarised(gaps)[2], df = length(gaps) - 1, skew = if (tuning[["leans"]]) skew_of_mean(gaps) else 0)
  }, tuning)
}

contrast_series <- function(one, other, tuning) {
  from_moments(mean(one), mean(other), tuning[["std_errors"]], function(factor) {
    gaps <- one - factor * other
    if (diff(range(gaps)) <= 1e-9 * max(abs(one - mean(one)))) return(list(error = 0))
    if (tuning[["variance_from"]] == "batches") return(steady_mean(data.frame(run = 1, value = gaps), tuning))
    list(error = sd(gaps) / sqrt(length(gaps)), df = length(gaps) - 1, skew = 0)
  }, tuning)
}

# `one` and `other` are an estimate and its two ends.
contrast_arms <- function(one, other, tuning) {
  ends_of <- function(factor) {
    own <- abs(one[2:3] - one[1])
    theirs <- abs(factor * (other[if (factor > 0) 3:2 else 2:3] - other[1]))
    total <- ifelse(is.finite(own + theirs), sqrt(pmax(0, own^2 + theirs^2 - 2 * tuning[["correlation"]] * own * theirs)), Inf)
    one[1] - factor * other[1] + c(-1, 1) * total
  }
  if (tuning[["measure"]] == "difference") return(list(estimate = one[1] - other[1], lower = ends_of(1)[1], upper = ends_of(1)[2]))
  ratio <- one[1] / other[1]
  reach <- diff(ends_of(ratio)) / abs(other[1])
  ends <- if (!is.finite(reach) || other[2] * other[3] <= 0) c(-Inf, Inf) else if (reach == 0) c(ratio, ratio) else {
    sapply(c(-1, 1), function(side) {
      outside <- function(steps) -side * sign(other[1]) * ends_of(ratio + side * steps * reach)[if (side * other[1] < 0) 1 else 2]
      ratio + side * reach * uniroot(outside, c(0, 1), extendInt = "upX", tol = 1e-13)$root
    })
  }
  list(estimate = ratio, lower = ends[1], upper = ends[2])
}

contrast_outcomes <- function(one, other, tuning) {
  n <- length(one)
  counts <- c(sum(one > other), sum(one < other))
  shares <- lapply(counts, function(count) c(count / n, binom.test(count, n, conf.level = tuning[["confidence"]])$conf.int))
  tuning$correlation <- if (all(counts > 0)) -sqrt(prod(counts / (n - counts))) else 0
  lapply(contrast_arms(shares[[1]], shares[[2]], tuning), `*`, tuning[["step"]])
}

uses_t_test <- function(tuning) tuning[["routine"]] == "units" && tuning[["measure"]] == "difference" && !tuning[["leans"]]

check_comparison <- function(rows, tuning) {
  vectors <- by_run(rows$value, rows)
  choices <- lapply(tuning[["contrasts"]], c, tuning[c("measure", "confidence")])
  by_t_test <- all(sapply(choices, uses_t_test))
  call <- if (by_t_test) "t.test(one, other, paired, conf.level = 1 - alpha / contrasts)" else "each contrast, from both sides"
  list(check(if (by_t_test) "stats::t.test" else "R, from the formula", call, own = !by_t_test, {
    do.call(c, lapply(seq_along(choices), function(k) {
      found <- get(paste0("contrast_", choices[[k]][["routine"]]))(vectors[[2 * k - 1]], vectors[[2 * k]], choices[[k]])
      setNames(found, paste0(names(found), ".", k))
    }))
  }))
}
