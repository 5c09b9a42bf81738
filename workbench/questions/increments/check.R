# Fieller's interval by search: the ratios at which the interval of change - ratio * per just holds zero.
ratio_by_search <- function(mixed, change, per) {
  ratio <- change[["estimate"]] / per[["estimate"]]
  reach <- unname(diff(mixed(c(1, -ratio))[c("lower", "upper")])) / abs(per[["estimate"]])
  if (!is.finite(reach) || per[["lower"]] * per[["upper"]] <= 0) return(c(estimate = ratio, lower = -Inf, upper = Inf))
  if (reach <= 1e-12 * abs(ratio)) return(c(estimate = ratio))
  ends <- sapply(c(-1, 1), function(side) {
    outside <- function(steps) {
      found <- mixed(c(1, -ratio - side * steps * reach))
      if (side * per[["estimate"]] < 0) found[["lower"]] else -found[["upper"]]
    }
    if (outside(0) >= 0) ratio else ratio + side * reach * uniroot(outside, c(0, 1), extendInt = "upX", tol = 1e-12)$root
  })
  c(estimate = ratio, lower = ends[1], upper = ends[2])
}

check_increments <- function(rows, tuning) {
  list(check("R, from the formula", "both changes, and Fieller's interval by uniroot()", own = TRUE, tolerance = 1e-6, {
    sides <- sides_of(rows, tuning)
    step <- function(one, other) function(weights) {
      bounds_of_score(gap_of(score_of(sides[[one]], weights), score_of(sides[[other]], weights), tuning[["paired"]]), tuning[["confidence"]])
    }
    on_both <- function(mixed) {
      ways <- unlist(tuning[["signs"]]) * sapply(list(mixed(c(1, 0)), mixed(c(0, 1))), function(own) (own[["lower"]] > 0) - (own[["upper"]] < 0))
      if (ways[1] == ways[2]) ways[1] else 0
    }
    found <- list()
    for (k in seq_along(tuning[["pairs"]])) {
      pair <- unlist(tuning[["pairs"]][[k]])
      mixed <- step(pair[1], pair[2])
      parts <- list(change = mixed(c(1, 0)), per = mixed(c(0, 1)))
      if (abs(parts$per[["estimate"]]) > 1e-12 * abs(sides[[pair[1]]]$estimates[2])) parts$ratio <- ratio_by_search(mixed, parts$change, parts$per)
      for (name in names(parts)) found[paste0(names(parts[[name]]), ".", name, k)] <- as.list(parts[[name]])
      rivals <- setdiff(if (tuning[["all_rivals"]]) seq_along(sides) else pair[2], c(pair[1], which(unlist(tuning[["doubted"]]))))
      found[[paste0("on_both.", k)]] <- on_both(mixed)
      found[[paste0("outdone.", k)]] <- any(vapply(rivals, function(other) on_both(step(pair[1], other)) < 0, NA))
    }
    found
  }))
}
