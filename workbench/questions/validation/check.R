# The model minus what was observed. `given` is an observed mean, its standard error, and its degrees of freedom or 0.
check_validation <- function(rows, tuning) {
  own <- lapply(tuning[["fits"]], fit_numbered)
  level <- 1 - (1 - tuning[["declared"]]) / tuning[["family"]]
  given <- unlist(tuning[["given"]])
  summaries <- lapply(own, function(fit) c(fit$found[["estimate"]], c(fit$found[["std_error"]], 0)[1], c(fit$found[["df"]], 1e6)[1]))
  intervals <- lapply(own, function(fit) c(fit$found[["estimate"]], fit$at(level)))
  if (length(given)) {
    if (given[3] == 0) given[3] <- Inf
    summaries[[2]] <- given
    intervals[[2]] <- given[1] + c(0, -1, 1) * qt((1 + level) / 2, given[3]) * given[2]
  }
  terms <- list(measure = "difference", confidence = level, correlation = 0)
  by_formula <- check("R, from the formula", "the two intervals combined, against the margin", own = TRUE, tolerance = 1e-7, {
    found <- if (tuning[["textbook"]]) contrast_summaries(summaries[[1]], summaries[[2]], terms) else contrast_arms(intervals[[1]], intervals[[2]], terms)
    ends <- unname(c(found[["lower"]], found[["upper"]]))
    margin <- tuning[["margin"]]
    verdict <- if (margin > 0 && all(abs(ends) <= margin)) 1 else if (ends[1] > margin || ends[2] < -margin) -1 else 0
    list(estimate = unname(found[["estimate"]]), lower = ends[1], upper = ends[2], verdict = verdict)
  })
  if (!tuning[["t_test"]]) return(list(by_formula))
  list(by_formula, check("stats::t.test", "t.test(model, observed, conf.level = 1 - alpha / results)", tolerance = 1e-7, {
    runs <- lapply(own, units_of)
    test <- if (length(given)) t.test(runs[[1]] - given[1], conf.level = level) else t.test(runs[[1]], runs[[2]], conf.level = level)
    found <- from_t_test(test, test$estimate[[1]] - c(test$estimate, 0)[[2]])
    # An interval that leans with the skew is not that of t.test, which still has the same centre and error.
    found[c("estimate", "std_error", if (tuning[["textbook"]]) c("lower", "upper"))]
  }))
}
