# 1 if a target is met, -1 if it is missed, and otherwise 0. Without `risks`, by the interval that is shown.
target_verdict <- function(target, risks = NULL, looks = 1) {
  fit <- fit_numbered(target[["fit"]])
  estimate <- fit$found[["estimate"]]
  limits <- c(c(target[["at_least"]], -Inf)[1], c(target[["at_most"]], Inf)[1])
  limits <- limits + c(-1, 1) * 1e-14 * abs(limits) # what is off a limit only by rounding is on it
  inside <- limits[1] <= estimate && estimate <= limits[2]
  found <- if (is.null(risks)) c(fit$found[["lower"]], fit$found[["upper"]]) else {
    guarded(fit$at, estimate, risks[[if (inside) "met" else "missed"]], looks, target[["guard"]])
  }
  if (!target[["reliable"]]) found <- if (target[["curable"]] && diff(found) > 0) estimate + 3 * (found - estimate) else c(-Inf, Inf)
  if (limits[1] <= found[1] && found[2] <= limits[2] && inside) 1 else if (!inside && (found[1] >= limits[2] || found[2] <= limits[1])) -1 else 0
}

# `own`, where runs were added until there was a verdict, says among how many each risk is divided.
check_target <- function(rows, tuning) {
  shares <- tuning[["own"]]
  risks <- if (!is.null(shares)) (1 - shares[["declared"]]) / c(met = shares[["met"]], missed = shares[["missed"]])
  list(check("R, from the formula", "the interval against the target", own = TRUE, {
    c(list(verdict = target_verdict(tuning, risks, shares[["looks"]])), target_chance(tuning))
  }))
}
