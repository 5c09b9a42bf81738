# Standings, effects and targets, from R's own fits.

# The ends of an interval of which each may be wrong with `risk` over all the looks.
guarded <- function(at, estimate, risk, looks, runs) {
  estimate + (at(max(1 - 2 * risk / looks, 0)) - estimate) * if (looks > 1 && runs > 0) 1 + 8 / runs else 1
}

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

check_effects <- function(rows, tuning) {
  sides <- lapply(tuning[["fits"]], fit_numbered)
  of_fits <- function(name, otherwise = NA) sapply(sides, function(fit) c(fit$found[[name]], otherwise)[1])
  counts <- sapply(tuning[["codes"]], function(codes) choose(length(unique(codes)), 2))
  tuning$confidence <- 1 - (1 - tuning[["declared"]]) / (sum(counts) + (sum(counts)^2 - sum(counts^2)) / 2)
  units <- switch(tuning[["units"]],
    runs = mapply(units_of, sides, tuning[["runs"]], tuning[["empty"]]),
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
    c(list(estimate = found[[1]], lower = found[[1]] - arms[1], upper = found[[1]] + arms[2]), if (!tuning[["discrete"]]) list(df = found[[3]]))
  }
  list(check("R, from the formula", "each contrast of the levels, at 1 - alpha / contrasts", own = TRUE, tolerance = 1e-7, {
    with_numbers(lapply(tuning[["effects"]], one_effect), "e")
  }))
}

# 1 if a target is met, -1 if it is missed, and otherwise 0. `shares` say among how many each risk is divided.
check_target <- function(rows, tuning) {
  fit <- fit_numbered(tuning[["fit"]])
  estimate <- fit$found[["estimate"]]
  verdict <- function(shares) {
    limits <- c(c(tuning[["at_least"]], -Inf)[1], c(tuning[["at_most"]], Inf)[1])
    inside <- limits[1] <= estimate && estimate <= limits[2]
    found <- if (is.null(shares)) c(fit$found[["lower"]], fit$found[["upper"]]) else {
      guarded(fit$at, estimate, (1 - shares[["declared"]]) / shares[[if (inside) "met" else "missed"]], shares[["looks"]], tuning[["guard"]])
    }
    if (!tuning[["reliable"]]) found <- if (tuning[["curable"]] && diff(found) > 0) estimate + 3 * (found - estimate) else c(-Inf, Inf)
    if (limits[1] <= found[1] && found[2] <= limits[2] && inside) 1 else if (!inside && (found[1] >= limits[2] || found[2] <= limits[1])) -1 else 0
  }
  list(check("R, from the formula", "the interval against the target", own = TRUE, {
    c(list(verdict = verdict(tuning[["own"]])), if (!is.null(tuning[["decision"]])) list(verdict_in_decision = verdict(tuning[["decision"]])))
  }))
}
