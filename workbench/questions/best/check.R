check_standings <- function(rows, tuning) {
  list(check("R, from the formula", "Hsu's bounds, from every difference at alpha / (k - 1)", own = TRUE, tolerance = 1e-7, {
    sign <- if (tuning[["highest"]]) 1 else -1
    scores <- sign * sapply(tuning[["fits"]], function(number) fit_numbered(number)$found[["estimate"]])
    k <- length(scores)
    most <- matrix(Inf, k, k) # by how much row may beat column
    for (choice in tuning[["pairs"]]) {
      at <- function(confidence) unlist(contrast_of(choice, list(measure = "difference", confidence = confidence))[c("estimate", "lower", "upper")])
      centre <- if (tuning[["looks"]] > 1) at(0.5)[[1]] else 0
      bounds <- sign * guarded(function(level) at(level)[-1], centre, (1 - tuning[["declared"]]) / (k - 1), tuning[["looks"]], choice[["guard"]])
      places <- match(choice[["fits"]], tuning[["fits"]])
      most[places[1], places[2]] <- max(bounds)
      most[places[2], places[1]] <- -min(bounds)
    }
    ahead <- apply(most, 1, min)
    found <- with_numbers(lapply(seq_len(k), function(i) {
      bounds <- sign * c(-max(0, most[setdiff(which(ahead >= 0), i), i]), max(0, ahead[i]))
      list(estimate = sign * (scores[i] - max(scores[-i])), lower = min(bounds), upper = max(bounds), could_be_best = ahead[i] >= 0)
    }), "s")
    chosen <- tuning[["selected"]]
    c(found, if (!is.null(chosen)) list(selection_holds = max(most[-chosen, chosen]) <= tuning[["indifference"]]))
  }))
}

# Each score's chance of being the highest and its expected loss, over the draws with the noise of the runs taken out.
chances_of <- function(scores, sign) {
  parts <- aligned_rows(lapply(scores, `[[`, "rows"))
  k <- length(parts)
  centring <- diag(k) - 1 / k
  means <- sign * sapply(parts, means_by_draw) %*% centring
  counts <- table(parts[[1]]$draw)
  noise <- if (runs_pair_up(parts) && any(counts > 1)) {
    crossprod(sapply(parts, function(rows) rows$value - ave(rows$value, rows$draw))) / sum(counts - 1) * mean(1 / counts)
  } else diag(sapply(parts, noise_of_rows))
  seen <- eigen(cov(means), symmetric = TRUE)
  kept <- seen$values > 1e-12 * seen$values[1]
  if (any(noise != 0) && any(kept)) {
    whiten <- sweep(seen$vectors[, kept, drop = FALSE], 2, sqrt(seen$values[kept]), "/")
    share <- eigen(t(whiten) %*% centring %*% noise %*% centring %*% whiten, symmetric = TRUE)
    shrink <- share$vectors %*% (sqrt(pmin(pmax(1 - share$values, 0) + 1 / nrow(means), 1)) * t(share$vectors))
    moves <- scale(means, scale = FALSE) %*% whiten %*% shrink %*% (seen$values[kept] * t(whiten))
    means <- sweep(moves, 2, colMeans(means), "+")
  }
  losses <- apply(means, 1, max) - means
  wins <- losses <= max(1e-9 * losses, 1e-14 * abs(sapply(parts, means_by_draw)))
  losses[wins] <- 0
  list(best = colMeans(wins / rowSums(wins)), losses = colMeans(losses))
}

check_chances <- function(rows, tuning) {
  list(check("R, from the formula", "the winner of each draw, after shrinking by cov() and eigen()", own = TRUE, tolerance = 1e-6, {
    found <- chances_of(lapply(sides_of(rows, tuning), score_of, 1), if (tuning[["highest"]]) 1 else -1)
    c(numbered("chance_best", found$best), numbered("loss_estimate", found$losses))
  }))
}
