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
