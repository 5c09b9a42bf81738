# Weighted sums of a scenario's results, and the gaps between them. A score has an `estimate`, its ends `at` any
# level, and the `rows` of its runs where it has those.

# Each scenario, with the rows or else the fit of each of its analyses.
sides_of <- function(rows, tuning) {
  lapply(seq_along(tuning[["sides"]]), function(place) {
    side <- tuning[["sides"]][[place]]
    if (length(side[["fits"]])) {
      side$fits <- lapply(side[["fits"]], fit_numbered)
      side$estimates <- sapply(side$fits, function(fit) fit$found[["estimate"]])
      side$errors <- sapply(side$fits, function(fit) c(fit$found[["std_error"]], 0)[1])
      return(side)
    }
    own <- rows[rows$side == place, ]
    side$terms <- unname(split(own[c("run", "draw", "value")], own$term))
    side$estimates <- sapply(side$terms, function(term) mean(means_by_draw(term)))
    side
  })
}

means_by_draw <- function(rows) c(tapply(rows$value, rows$draw, mean))

# The draws' means, with the noise that the runs add to them and its degrees of freedom.
draws_of_rows <- function(rows) {
  counts <- table(rows$draw)
  df <- sum(counts - 1)
  noise <- if (df) sum((rows$value - ave(rows$value, rows$draw))^2) / df * mean(1 / counts) else 0
  c(list(means = unname(means_by_draw(rows))), if (is.null(attr(rows, "noise"))) list(noise = noise, df = df) else attr(rows, "noise"))
}

noise_of_rows <- function(rows) draws_of_rows(rows)$noise

# Keeps the draws that all have, with their runs in the order of the first.
aligned_rows <- function(parts) {
  shared <- Reduce(intersect, lapply(parts, `[[`, "draw"))
  lapply(parts, function(rows) {
    kept <- rows[rows$draw %in% shared, ]
    structure(kept[order(kept$draw, match(kept$run, parts[[1]]$run)), ], noise = attr(rows, "noise"))
  })
}

runs_pair_up <- function(parts) all(sapply(parts, function(rows) is.null(attr(rows, "noise")) && identical(rows$draw, parts[[1]]$draw)))

summed_rows <- function(parts, weights) {
  parts <- aligned_rows(parts)
  if (runs_pair_up(parts)) return(transform(parts[[1]], value = c(sapply(parts, `[[`, "value") %*% weights)))
  draws <- unique(parts[[1]]$draw)
  total <- data.frame(run = draws, draw = draws, value = c(sapply(parts, means_by_draw) %*% weights))
  dfs <- sapply(parts, function(rows) draws_of_rows(rows)$df)
  structure(total, noise = list(noise = sum(weights^2 * sapply(parts, noise_of_rows)), df = if (any(dfs > 0)) min(dfs[dfs > 0]) else 0))
}

score_of_rows <- function(rows, side) {
  draws <- if (side[["uncertain"]]) draws_of_rows(rows)
  at <- function(confidence) {
    if (side[["uncertain"]]) return(unlist(interval_of_draws(draws, confidence)[c("lower", "upper")], use.names = FALSE))
    limit <- qt((1 + confidence) / 2, nrow(rows) - 1)
    skew <- if (side[["leans"]]) skew_of_mean(rows$value) else 0
    mean(rows$value) + c(-1, 1) * lean(skew, limit) * limit * sd(rows$value) / sqrt(nrow(rows))
  }
  list(estimate = mean(means_by_draw(rows)), at = at, rows = rows, uncertain = side[["uncertain"]], leans = side[["leans"]])
}

score_of <- function(side, weights, offset = 0) {
  if (!is.null(side[["terms"]])) {
    rows <- summed_rows(side$terms, weights)
    rows$value <- rows$value + offset
    return(score_of_rows(rows, side))
  }
  estimate <- sum(weights * side$estimates) + offset
  used <- which(weights != 0)
  list(estimate = estimate, at = function(confidence) {
    moves <- lapply(used, function(k) sort(weights[k] * (side$fits[[k]]$at(1 - (1 - confidence) / length(used)) - side$estimates[k])))
    estimate + Reduce(`+`, moves, c(0, 0))
  })
}

gap_of <- function(one, other, paired) {
  alike <- !is.null(one[["rows"]]) && !is.null(other[["rows"]]) && one$uncertain == other$uncertain
  if (alike && (one$uncertain || (paired && length(intersect(one$rows$run, other$rows$run)) > 1))) {
    rows <- summed_rows(list(one$rows, other$rows), c(1, -1))
    if (!one$uncertain) rows$value[abs(rows$value) <= 1e-12 * max(abs(one$rows$value))] <- 0
    return(score_of_rows(rows, list(uncertain = one$uncertain, leans = one$leans || other$leans)))
  }
  estimate <- one$estimate - other$estimate
  list(estimate = estimate, at = function(confidence) {
    estimate + c(-1, 1) * sqrt((one$at(confidence) - one$estimate)^2 + rev(other$at(confidence) - other$estimate)^2)
  })
}

bounds_of_score <- function(score, confidence) setNames(c(score$estimate, score$at(confidence)), c("estimate", "lower", "upper"))
