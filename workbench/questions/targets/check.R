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
