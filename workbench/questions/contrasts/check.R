# Contrasts between scenarios. Each routine gets a vector for either side.

# From the two standard errors, and `error(factor)`, that of one - factor * other.
from_moments <- function(one, other, std_errors, error, tuning) {
  is_ratio <- tuning[["measure"]] == "ratio"
  factor <- if (is_ratio) one / other else 1
  found <- error(factor)
  if (found$error == 0) {
    exact <- if (is_ratio) factor else if (abs(one - other) > 1e-12 * abs(one)) one - other else 0
    return(list(estimate = exact, lower = exact, upper = exact))
  }
  limit <- critical(tuning, found$df)
  if (!is_ratio) {
    ends <- one - other + c(-1, 1) * lean(found$skew, limit) * limit * found$error
    return(list(estimate = one - other, std_error = found$error, df = found$df, lower = ends[1], upper = ends[2]))
  }
  shared <- if (factor == 0) 0 else (std_errors[1]^2 + (factor * std_errors[2])^2 - found$error^2) / (2 * factor)
  covariance <- matrix(c(std_errors[1]^2, shared, shared, std_errors[2]^2), 2)
  ends <- factor + lean(sign(other) * found$skew, limit) * (fieller_by_search(one, other, covariance, limit) - factor)
  list(estimate = factor, std_error = found$error / abs(other), df = found$df, lower = ends[1], upper = ends[2])
}

contrast_summaries <- function(one, other, tuning) {
  from_moments(one[1], other[1], c(one[2], other[2]), function(factor) {
    parts <- c(one[2], factor * other[2])^2
    list(error = sqrt(sum(parts)), df = sum(parts)^2 / sum(parts^2 / c(one[3], other[3])), skew = 0)
  }, tuning)
}

contrast_units <- function(one, other, tuning) {
  summarised <- function(x) c(mean(x), sd(x) / sqrt(length(x)), length(x) - 1)
  # Rounding decides whether gaps are all equal, so that is our choice; but one that is plainly wrong is not followed.
  varies <- function(factor) diff(range(one - factor * other)) > 1e-9 * max(abs(c(one, factor * other))) || !tuning[["exact"]]
  if (uses_t_test(tuning) && (if (tuning[["paired"]]) varies(1) else sd(one) + sd(other) > 0)) {
    test <- t.test(one, other, paired = tuning[["paired"]], conf.level = tuning[["confidence"]])
    return(from_t_test(test, mean(one) - mean(other)))
  }
  if (isTRUE(tuning[["counts"]]) && !varies(1)) {
    reach <- binom.test(0, length(one), conf.level = tuning[["confidence"]])$conf.int[2]
    return(as.list(mean(one - other) + c(estimate = 0, lower = -reach, upper = reach)))
  }
  if (!tuning[["paired"]]) return(contrast_summaries(summarised(one), summarised(other), tuning))
  found <- from_moments(mean(one), mean(other), c(summarised(one)[2], summarised(other)[2]), function(factor) {
    gaps <- one - factor * other
    list(error = varies(factor) * summarised(gaps)[2], df = length(gaps) - 1, skew = if (tuning[["leans"]]) skew_of_mean(gaps) else 0)
  }, tuning)
  positive <- min(one, other) >= 0 && min(sum(one > 0), sum(other > 0)) >= 5
  if (tuning[["measure"]] == "ratio" && tuning[["leans"]] && found$lower < 0 && positive) {
    n <- length(one)
    logs <- sapply(seq_len(n), function(i) log(mean(one[-i]) / mean(other[-i])))
    limit <- critical(tuning, n - 1)
    reach <- max(lean(skew_of_mean(logs), limit)) * limit * sd(logs) * (n - 1) / sqrt(n)
    found[c("lower", "upper")] <- as.list(found$estimate * exp(c(-reach, reach)))
  }
  found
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

# The errors of two fits over the same cells of their runs. A run that one side lacks has the number 0 there.
stretches_of <- function(pair, tuning) {
  labels <- tuning[["labels"]]
  numbers <- lapply(labels, match, x = Reduce(union, labels), nomatch = 0)
  paths <- Map(function(fit, numbers) lapply(numbers, function(number) if (number > 0) {
    run <- fit$kept[fit$kept$run == unique(fit$kept$run)[number], , drop = FALSE]
    places <- if (is.null(run[["duration"]])) c(run$position[1] - 1, run$position) else run$time[1] + c(0, cumsum(run$duration))
    list(x = places, y = c(0, cumsum((run$value - fit$found[["estimate"]]) * weights_of(run))))
  }), pair, numbers)
  grids <- Map(function(one, other, cells) seq(min(one$x, other$x), max(one$x, other$x), length.out = cells + 1), paths[[1]], paths[[2]], tuning[["cells"]])
  Map(function(fit, own) {
    sums <- unlist(Map(function(path, grid) {
      if (is.null(path)) numeric(length(grid) - 1) else diff(approx(path$x, path$y, grid, rule = 2, ties = "ordered")$y)
    }, own, grids))
    fit$found[["estimate"]] + sums * length(sums) / sum(weights_of(fit$kept))
  }, pair, paths)
}

# From R's own fits, or else from two vectors of ours.
contrast_of <- function(choice, tuning, vectors = NULL) {
  tuning <- c(choice, tuning[c("measure", "confidence")])
  if (is.null(vectors)) {
    pair <- lapply(choice[["fits"]], fit_numbered)
    runs <- shared_places(choice[["labels"]])
    units <- function() lapply(1:2, function(side) units_of(pair[[side]], if (length(runs)) runs[[side]], c(choice[["empty"]], 0, 0)[side]))
    vectors <- switch(choice[["routine"]],
      summaries = lapply(pair, function(fit) c(fit$found[["estimate"]], c(fit$found[["std_error"]], 0)[1], c(fit$found[["df"]], 1e6)[1])),
      arms = lapply(pair, function(fit) c(fit$found[["estimate"]], fit$at(tuning[["confidence"]]))),
      series = stretches_of(pair, choice),
      draws = Map(function(fit, runs) results_in_draws(fit)[runs], pair, choice[["runs"]]),
      units()
    )
    if (choice[["routine"]] == "outcomes") vectors <- lapply(vectors, function(values) round((values - vectors[[1]][1]) / choice[["step"]]))
    if (choice[["routine"]] == "arms") tuning$correlation <- if (!length(runs)) 0 else min(do.call(cor, units()), 0.95)
    if (choice[["routine"]] == "series") {
      by_batches <- choice[["variance_from"]] == "runs"
      tuning$std_errors <- if (by_batches) sapply(vectors, sd) / sqrt(lengths(vectors)) else sapply(pair, function(fit) c(fit$found[["std_error"]], 0)[1])
    }
  }
  get(paste0("contrast_", choice[["routine"]]))(vectors[[1]], vectors[[2]], tuning)
}

check_contrasts <- function(rows, tuning) {
  vectors <- if (nrow(rows)) by_run(rows$value, rows)
  choices <- tuning[["contrasts"]]
  family <- if (tuning[["has_baseline"]]) tuning[["scenarios"]] - 1 else choose(tuning[["scenarios"]], 2)
  tuning$confidence <- 1 - (1 - tuning[["declared"]]) / family
  judged <- function(k) {
    found <- contrast_of(choices[[k]], tuning, vectors[2 * k - 1:0])
    if (tuning[["measure"]] == "ratio") return(with_distinct(found, 1, 1))
    sides <- if (is.null(vectors)) sapply(choices[[k]][["fits"]], function(number) fit_numbered(number)$found[["estimate"]]) else vectors[[2 * k]][1]
    with_distinct(found, 0, max(abs(sides)))
  }
  by_t_test <- all(sapply(lapply(choices, c, tuning["measure"]), uses_t_test))
  call <- if (by_t_test) "t.test(one, other, paired, conf.level = 1 - alpha / contrasts)" else "each contrast, at 1 - alpha / contrasts"
  list(check(if (by_t_test) "stats::t.test" else "R, from the formula", call, own = !by_t_test, tolerance = 1e-7, {
    with_numbers(lapply(seq_along(choices), judged))
  }))
}
