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
