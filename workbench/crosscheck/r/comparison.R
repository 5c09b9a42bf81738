# Contrasts between scenarios.

check_comparison <- function(rows, tuning) {
  has_units <- !is.null(rows[["run"]])
  units <- if (has_units) by_run(rows$value, rows)
  arms <- if (!has_units) rows else {
    data.frame(value = sapply(units, mean), std_error = sapply(units, sd) / sqrt(lengths(units)), df = lengths(units) - 1)
  }
  by_t_test <- has_units && tuning[["measure"]] == "difference"
  one_contrast <- function(i, j) {
    difference <- arms$value[i] - arms$value[j]
    ratio <- if (tuning[["measure"]] == "ratio") arms$value[i] / arms$value[j] else 1
    exact <- if (!tuning[["paired"]]) sum(arms$std_error[c(i, j)]) == 0 else {
      rounding <- 1e-14 * max(abs(c(units[[i]], ratio * units[[j]])))
      if (max(abs(units[[i]] - units[[j]])) <= rounding) difference <- 0
      diff(range(units[[i]] - ratio * units[[j]])) <= rounding
    }
    if (exact) return(list(estimate = if (tuning[["measure"]] == "ratio") ratio else difference))
    if (by_t_test) {
      return(from_t_test(t.test(units[[i]], units[[j]], paired = tuning[["paired"]], conf.level = tuning[["confidence"]]), difference))
    }
    parts <- (c(1, ratio) * arms$std_error[c(i, j)])^2
    df <- if (tuning[["paired"]]) arms$df[i] else sum(parts)^2 / sum(parts^2 / arms$df[c(i, j)])
    if (tuning[["measure"]] == "difference") return(t_interval(difference, sqrt(sum(parts)), df, tuning))
    covariance <- if (tuning[["paired"]]) cov(cbind(units[[i]], units[[j]])) / (df + 1) else diag(arms$std_error[c(i, j)]^2)
    bounds <- fieller_by_search(arms$value[i], arms$value[j], covariance, critical(tuning, df))
    list(estimate = ratio, lower = bounds[1], upper = bounds[2])
  }
  call <- if (by_t_test) "t.test(one, other, paired, conf.level = 1 - alpha / contrasts)" else "Welch's or Fieller's interval"
  list(check(if (by_t_test) "stats::t.test" else "R, from the formula", call, own = !by_t_test, {
    found <- Map(one_contrast, tuning[["one"]], tuning[["other"]])
    do.call(c, lapply(seq_along(found), function(k) setNames(found[[k]], paste0(names(found[[k]]), ".", k))))
  }))
}
