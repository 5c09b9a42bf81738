# Each cell's weight in an effect. `codes` has a vector for each factor.
effect_weights <- function(codes, effect) {
  signs <- Reduce(`*`, Map(function(own, from, to) (own == to) - (own == from), codes[effect[["factors"]]], effect[["from"]], effect[["to"]]))
  signs / sum(signs != 0) * 2^length(effect[["factors"]])
}

# The level at which all contrasts of the factors, and with the order 2 of their pairs, hold together.
effects_confidence <- function(tuning, order) {
  counts <- sapply(tuning[["codes"]], function(codes) choose(length(unique(codes)), 2))
  1 - (1 - tuning[["declared"]]) / (sum(counts) + (order == 2) * (sum(counts)^2 - sum(counts^2)) / 2)
}

check_effects <- function(rows, tuning) {
  sides <- lapply(tuning[["fits"]], fit_numbered)
  of_fits <- function(name, otherwise = NA) sapply(sides, function(fit) c(fit$found[[name]], otherwise)[1])
  tuning$confidence <- effects_confidence(tuning, 2)
  units <- switch(tuning[["units"]],
    runs = mapply(units_of, sides, shared_places(tuning[["labels"]]), tuning[["empty"]]),
    batches = mapply(function(fit, slices) {
      x <- unlist(series_of(fit$kept, list(slices = slices)))
      means <- colMeans(matrix(tail(x, length(x) %/% tuning[["batches"]] * tuning[["batches"]]), ncol = tuning[["batches"]]))
      fit$found[["estimate"]] + means - mean(means)
    }, sides, tuning[["slices"]])
  )
  one_effect <- function(effect) {
    weights <- effect_weights(tuning[["codes"]], effect)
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

# With uncertain inputs, each effect is worked out in each draw. `rows` has the runs of each scenario, which is its `side`.
check_effects_over_draws <- function(rows, tuning) {
  sides <- unname(split(rows[c("run", "draw", "value")], rows$side))
  one_effect <- function(effect) {
    draws <- draws_of_rows(summed_rows(sides, effect_weights(tuning[["codes"]], effect)))
    with_distinct(interval_of_draws(draws, effects_confidence(tuning, 2)), 0, max(abs(rows$value)))
  }
  list(check("R, from the formula", "each contrast of the levels within each draw, then quantile()", own = TRUE, tolerance = 1e-7, {
    with_numbers(lapply(tuning[["effects"]], one_effect), "e")
  }))
}

# A grid with one run in each cell. The effects are contrasts of what `lm` fits over all combinations of the levels.
check_effects_of_cells <- function(rows, tuning) {
  cells <- lapply(tuning[["codes"]], function(codes) factor(unlist(codes)))
  cells <- as.data.frame(setNames(cells, paste0("f", seq_along(cells))))
  whole <- expand.grid(lapply(cells, levels))
  terms <- if (tuning[["order"]] == 2) ~ .^2 else ~ .
  tuning$confidence <- effects_confidence(tuning, tuning[["order"]])
  list(check("stats::lm", "lm(value ~ factors and their pairs), each contrast at 1 - alpha / contrasts", tolerance = 1e-6, {
    x <- model.matrix(terms, cells)
    fit <- lm(I(rows$value - rows$value[1]) ~ x - 1)
    everywhere <- model.matrix(terms, whole)
    unscaled <- chol2inv(qr.R(fit$qr))
    df <- fit$df.residual
    one_effect <- function(effect) {
      contrast <- drop(effect_weights(whole, effect) %*% everywhere)
      estimate <- sum(contrast * coef(fit))
      if (abs(estimate) <= 1e-10 * diff(range(rows$value))) estimate <- 0
      if (!tuning[["judged"]]) return(list(estimate = estimate))
      weights <- drop(x %*% (unscaled %*% contrast))
      variance <- max(sum(weights^2) * sigma(fit)^2, sum((weights * resid(fit))^2) * nrow(x) / df)
      with_distinct(t_interval(estimate, sqrt(variance), df, tuning), 0, max(abs(rows$value)))
    }
    with_numbers(lapply(tuning[["effects"]], one_effect), "e")
  }))
}
