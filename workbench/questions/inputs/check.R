# Uncertain inputs: the variance within and between draws, the interval for the real system, and each input's share.

MOST_DRAWS_FOR_AOV <- 300 # it builds a column for each draw

# The draws' means, and the part of their variance that the runs make.
draws_from <- function(values, draw) {
  draw <- factor(draw)
  df <- length(values) - nlevels(draw)
  left <- if (df > 0 && nlevels(draw) <= MOST_DRAWS_FOR_AOV) residuals(aov(I(values - values[1]) ~ draw)) else values - ave(values, draw)
  list(means = as.vector(tapply(values, draw, mean)), df = df, noise = if (df > 0) sum(left^2) / df * mean(1 / table(draw)) else 0)
}

variances_of <- function(draws) {
  count <- length(draws$means)
  total <- var(draws$means)
  inputs <- max(total - draws$noise, 0)
  error <- sqrt(2 * total^2 / (count - 1) + if (draws$df > 0) 2 * draws$noise^2 / draws$df else 0)
  list(total = total, inputs = inputs, error = error, allowed = min(inputs + error + total / count, total))
}

shrunk_means <- function(draws, variance) {
  total <- var(draws$means)
  mean(draws$means) + (draws$means - mean(draws$means)) * if (total > 0) sqrt(variance / total) else 0
}

interval_of_draws <- function(draws, confidence) {
  count <- length(draws$means)
  centre <- mean(draws$means)
  parts <- variances_of(draws)
  tail <- (1 - confidence) / 2
  seen <- max(tail, 1 / (count + 1))
  arms <- c(-1, 1) * (quantile(shrunk_means(draws, parts$allowed), c(seen, 1 - seen), type = 6, names = FALSE) - centre)
  if (tail < seen) arms <- arms * log(2 * tail) / log(2 * seen)
  arms <- pmax(arms, qt(1 - tail, count - 1) * sqrt(parts$total / count))
  list(estimate = centre, std_error = sqrt(parts$allowed), df = count - 1, lower = centre - arms[1], upper = centre + arms[2])
}

# The method's own check says which rows it keeps. Within a draw, each run counts by its weight.
check_real_system <- function(rows, tuning) {
  own <- attributes(get(paste0("check_", tuning[["plain_routine"]]))(rows, tuning))
  kept <- if (is.null(own$kept)) rows else own$kept
  draw <- unlist(tuning[["draw_of_each_run"]])
  equally <- isTRUE(tuning[["equal_weights"]]) && !is.null(own$units)
  values <- unname(if (equally) own$units() else run_means(kept))
  weights <- if (isTRUE(tuning[["equal_weights"]])) rep(1, length(values)) else unname(run_weights(kept))
  if (diff(range(weights)) > 0) {
    means <- ave(weights * values, draw) / ave(weights, draw)
    values <- means + (values - means) * weights / ave(weights, draw)
  }
  draws <- draws_from(values, draw)
  found <- check("R, from the formula", "aov(result ~ draw), then quantile() of the shrunk means", own = TRUE, {
    interval_of_draws(draws, tuning[["confidence"]])
  })
  structure(list(found), kept = structure(kept, results = values, draws = draws), units = own$units, weights = own$weights)
}

# A result that never varies has no fit of its draws.
results_in_draws <- function(fit) if (is.null(attr(fit$kept, "results"))) unname(run_means(fit$kept)) else attr(fit$kept, "results")

contrast_draws <- function(one, other, tuning) {
  places <- lapply(tuning[["places"]], unlist)
  gap_of <- function(one, other) {
    if (tuning[["partners"]]) return(draws_from(one - other, places[[1]]))
    sides <- Map(draws_from, list(one, other), places)
    dfs <- c(sides[[1]]$df, sides[[2]]$df)
    list(means = sides[[1]]$means - sides[[2]]$means, noise = sides[[1]]$noise + sides[[2]]$noise, df = if (any(dfs > 0)) min(dfs[dfs > 0]) else 0)
  }
  if (tuning[["measure"]] == "difference") return(interval_of_draws(gap_of(one, other), tuning[["confidence"]]))
  top <- as.vector(tapply(one, places[[1]], mean))
  bottom <- as.vector(tapply(other, places[[2]], mean))
  if (prod(range(bottom)) <= 0) return(list(estimate = mean(top) / mean(bottom), lower = -Inf, upper = Inf))
  ratios <- gap_of(one / bottom[places[[1]]], other * (top / bottom^2)[places[[2]]])
  ratios$means <- top / bottom
  interval_of_draws(ratios, tuning[["confidence"]])
}

target_chance <- function(target) {
  draws <- attr(fit_numbered(target[["fit"]])$kept, "draws")
  if (is.null(draws)) return(NULL)
  means <- shrunk_means(draws, variances_of(draws)$inputs)
  limits <- c(c(target[["at_least"]], -Inf)[1], c(target[["at_most"]], Inf)[1])
  if (any(abs(outer(means, limits, "-")) <= 1e-11 * max(abs(means)))) return(NULL) # rounding decides
  list(chance = mean(limits[1] <= means & means <= limits[2]))
}

curve_terms <- function(x) {
  levels <- unique(x)
  if (length(levels) <= 8) return(outer(x, levels[-1], "==") + 0)
  count <- min(floor(min(sqrt(length(x)), length(levels)) / 3), 12)
  splines::bs(x, knots = quantile(levels, seq_len(count) / (count + 1), names = FALSE))
}

curves_fit <- function(y, curves) if (length(curves)) lm(y ~ do.call(cbind, curves)) else lm(y ~ 1)

variance_about <- function(fit) deviance(fit) / fit$df.residual

adds_clearly <- function(without, fit, risk) {
  if (without$df.residual == fit$df.residual || deviance(without) - deviance(fit) < 1e-9) return(FALSE)
  deviance(fit) == 0 || anova(without, fit)[2, "Pr(>F)"] < risk
}

worth_allowing_for <- function(y, curves, risk) {
  kept <- integer()
  for (k in order(round(sapply(curves, function(terms) variance_about(curves_fit(y, list(terms)))), 9))) {
    larger <- curves_fit(y, curves[c(kept, k)])
    if (larger$df.residual >= length(y) / 2 && adds_clearly(curves_fit(y, curves[kept]), larger, risk)) kept <- c(kept, k)
  }
  kept
}

# How alike the residuals of neighbouring values of the input are.
likeness_of <- function(x, fit) {
  ranks <- rank(round(residuals(fit), 9))[order(x)]
  if (length(unique(x)) <= 8 || var(ranks) == 0) 0 else max(acf(ranks, 1, plot = FALSE)$acf[2], 0)
}

shares_of <- function(columns, draws, within, confidence) {
  count <- length(draws$means)
  parts <- variances_of(draws)
  of_inputs <- parts$inputs / parts$total
  risk <- (1 - confidence) / length(columns)
  y <- as.vector(scale(draws$means))
  ranks <- as.vector(scale(rank(draws$means)))
  on_values <- lapply(columns, curve_terms)
  on_ranks <- lapply(lapply(columns, rank), curve_terms)
  kept <- worth_allowing_for(ranks, on_ranks, risk)
  lapply(seq_along(columns), function(k) {
    others <- setdiff(kept, k)
    matters <- adds_clearly(curves_fit(ranks, on_ranks[others]), curves_fit(ranks, on_ranks[c(others, k)]), risk)
    without <- curves_fit(y, on_values[others])
    fit <- curves_fit(y, on_values[c(others, k)])
    share <- if (of_inputs > 0) min(max(variance_about(without) - variance_about(fit), 0) / of_inputs, 1) else 0
    likeness <- likeness_of(columns[[k]], fit)
    misfit <- variance_about(fit) * min(3 * likeness, 1)
    ends <- c(0, 1)
    if (parts$inputs > 2 * parts$error) {
      noise <- if (any(within > 0)) within / mean(within) * (1 - of_inputs) else 0
      influence <- (residuals(without)^2 - residuals(fit)^2 - share * (y^2 - noise)) / of_inputs
      fitted <- max((deviance(without) - deviance(fit)) / (count - 1), 1 / count) / of_inputs
      error <- max(sd(influence) / (2 * sqrt(fitted)), (1 - share) * sqrt(variance_about(without) / of_inputs))
      reach <- qt((1 + confidence) / 2, fit$df.residual) * error / sqrt(fit$df.residual)
      ends <- c(max(sqrt(share) - reach, 0)^2, min((sqrt(share) + reach)^2 + misfit / of_inputs, 1))
    }
    poor_fit <- matters && likeness * sqrt(count) > 3 && misfit > 0.05
    list(share_estimate = share, lower = ends[1] * matters, upper = ends[2], matters = matters, poor_fit = poor_fit)
  })
}

check_inputs <- function(rows, tuning) {
  number <- tuning[["fit"]]
  values <- if (is.null(number)) rows$value else results_in_draws(fit_numbered(number))
  draws <- draws_from(values, rows$draw)
  # Targets, decisions and curves ask R's fit for its interval at other levels, which must also come from the draws.
  if (!is.null(number)) {
    fits[[as.character(number)]]$at <- function(level) unlist(interval_of_draws(draws, level)[c("lower", "upper")], use.names = FALSE)
  }
  columns <- lapply(rows[startsWith(names(rows), "x")], function(x) x[match(seq_along(draws$means), rows$draw)])
  within <- as.vector(tapply((values - ave(values, rows$draw))^2, rows$draw, sum))
  split <- check("R, from the formula", "aov(result ~ draw)", own = TRUE, tolerance = 1e-6, {
    parts <- variances_of(draws)
    list(monte_carlo_error = sqrt(parts$total / length(draws$means)), inputs_part = sqrt(parts$inputs / parts$allowed))
  })
  if (!length(columns)) return(list(split))
  list(split, check("R, from the formula", "lm(result ~ bs(input) + other inputs), and anova() on ranks", own = TRUE, tolerance = 1e-6, {
    with_numbers(shares_of(unname(columns), draws, within, tuning[["confidence"]]))
  }))
}
