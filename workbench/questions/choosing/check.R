# 1 if a scenario meets all of its targets, -1 if it misses one, and otherwise 0.
scenario_verdict <- function(scenario, risks, looks) {
  verdicts <- sapply(scenario[["targets"]], function(target) {
    if (is.null(target[["fit"]])) target[["verdict"]] else target_verdict(target, risks, looks)
  })
  if (any(verdicts < 0)) -1 else as.numeric(all(verdicts > 0))
}

# The objective, the shares of the risk, the verdicts and the choice. A choice of 0 is none.
check_decision <- function(rows, tuning) {
  list(check("R, from the rules", "the objective, the shares of the risk and the choice", own = TRUE, {
    scenarios <- tuning[["scenarios"]]
    count <- length(scenarios)
    looks <- tuning[["looks"]]
    risk <- 1 - tuning[["declared"]]
    objective <- sapply(scenarios, function(scenario) walk(tuning[["objective"]], scenario[["terms"]]))
    objective <- as.numeric(sprintf("%.12g", as.numeric(objective)))
    cost <- if (tuning[["maximise"]]) -objective else objective

    bounds_of <- function(scenario) sum(sapply(scenario[["targets"]], function(target) length(c(target[["at_least"]], target[["at_most"]]))))
    missed <- risk / 2 / max(sapply(scenarios, bounds_of))
    judge <- function(k, met) scenario_verdict(scenarios[[k]], c(met = met, missed = missed), looks)
    met <- if (looks > 1) rep(risk / 2 / count, count) else risk / 3 / sapply(cost, function(own) sum(cost == own))
    verdicts <- mapply(judge, seq_len(count), met)
    if (looks == 1) {
      for (k in which(verdicts > 0 & cost > min(cost[verdicts >= 0], Inf))) {
        met[k] <- risk / 6 / count
        verdicts[k] <- judge(k, met[k])
      }
    }
    verdicts[verdicts > 0 & sapply(scenarios, `[[`, "doubted")] <- 0

    best <- min(cost[verdicts > 0], Inf)
    c(
      list(choice = c(which(verdicts > 0 & cost == best), 0)[1], settled = !any(verdicts == 0 & cost < best), risk_of_missed = missed),
      numbered("objective", objective), numbered("verdict", verdicts),
      setNames(as.list(met), paste0("risk_of_met.", seq_len(count)))[verdicts > 0]
    )
  }))
}

# A scenario's objective as a score: by its slopes near the estimates, or if it is curved, within each draw.
objective_score <- function(side, scenario, tuning) {
  named <- unlist(tuning[["analyses"]])
  formula <- function(values) {
    terms <- as.list(scenario[["terms"]])
    terms[named > 0] <- values[named[named > 0]]
    as.numeric(walk(tuning[["objective"]], terms))
  }
  if (!tuning[["linear"]] && side[["uncertain"]]) {
    rows <- side$terms[[1]]
    n <- ave(rows$value, rows$draw, FUN = length)
    means <- lapply(side$terms, function(term) ave(term$value, term$draw))
    without <- Map(function(term, own) ifelse(n > 1, (n * own - term$value) / (n - 1), own), side$terms, means)
    rows$value <- n * formula(means) - (n - 1) * formula(without)
    return(score_of_rows(rows, side))
  }
  centre <- side$estimates
  steps <- if (tuning[["linear"]]) pmax(abs(centre), 1) else unlist(scenario[["errors"]])
  slopes <- sapply(seq_along(centre), function(k) {
    move <- steps * (seq_along(centre) == k)
    if (steps[k] > 0) (formula(as.list(centre + move)) - formula(as.list(centre - move))) / (2 * steps[k]) else 0
  })
  score_of(side, slopes, formula(as.list(centre)) - sum(slopes * centre))
}

check_decision_by_result <- function(rows, tuning) {
  list(check("R, from the rules", "the objective, each scenario's gap to the leader, and the choice", own = TRUE, tolerance = 1e-6, {
    scenarios <- tuning[["scenarios"]]
    count <- length(scenarios)
    sign <- if (tuning[["maximise"]]) 1 else -1
    scores <- Map(objective_score, sides_of(rows, tuning), scenarios, list(tuning))
    bounds <- max(sapply(scenarios, function(own) length(unlist(lapply(own[["targets"]], `[`, c("at_least", "at_most"))))))
    risk <- (1 - tuning[["declared"]]) / if (bounds) 3 else 1
    verdicts <- if (bounds) sapply(scenarios, scenario_verdict, c(met = risk / count, missed = risk / bounds), tuning[["looks"]]) else rep(1, count)
    verdicts[verdicts > 0 & sapply(scenarios, `[[`, "doubted")] <- 0

    merit <- sign * sapply(scores, `[[`, "estimate")
    level <- merit >= max(merit[verdicts > 0], -Inf) - 1e-12 * max(abs(merit))
    leaders <- which(verdicts > 0 & level)
    leader <- if (tuning[["tie_to"]] %in% leaders) tuning[["tie_to"]] else c(leaders, 0)[1]
    running <- which(verdicts >= 0)
    found <- c(numbered("verdict", verdicts), with_numbers(lapply(scores, function(own) as.list(bounds_of_score(own, tuning[["declared"]])))))
    open <- if (leader) c() else running
    for (k in if (leader) setdiff(running, leader)) {
      pair <- if (sign > 0) c(leader, k) else c(k, leader)
      lead <- gap_of(scores[[pair[1]]], scores[[pair[2]]], tuning[["paired"]])
      ends <- guarded(lead$at, lead$estimate, risk / (count - 1), tuning[["looks"]], min(sapply(scenarios[pair], `[[`, "guard")))
      found[paste0(c("lower", "upper"), ".behind", k)] <- as.list(ends)
      if (ends[1] < -tuning[["indifference"]] || scenarios[[k]][["gap_doubted"]]) open <- c(open, k)
    }
    if (length(running) > 1 && all(sapply(scores[running], function(own) isTRUE(own[["uncertain"]])))) {
      chances <- chances_of(scores[running], sign)
      found[paste0("chance_best.", running)] <- as.list(chances$best)
      found[paste0("loss_estimate.", running)] <- as.list(chances$losses)
    }
    c(list(choice = leader, settled = !length(open), still_open = length(open)), found)
  }))
}
