# The bars of a tornado. Each is a contrast with the base, and `rows` has the two vectors of one after another.

# Room for one unseen run, unless the change moves every run the same way.
unseen_reach <- function(choice, one, other) {
  if (choice[["routine"]] != "units" || !choice[["paired"]] || !choice[["leans"]]) return(0)
  rounding <- 1e-12 * max(abs(c(one, other)))
  if (any(one - other > rounding) && any(other - one > rounding)) sqrt(mean(c(var(one), var(other)))) / length(one) else 0
}

check_sensitivity <- function(rows, tuning) {
  vectors <- by_run(rows$value, rows)
  choices <- tuning[["contrasts"]]
  tuning$confidence <- 1 - (1 - tuning[["declared"]]) / tuning[["bars"]]
  bar <- function(k) {
    found <- contrast_of(choices[[k]], tuning, vectors[2 * k - 1:0])
    reach <- unseen_reach(choices[[k]], vectors[[2 * k - 1]], vectors[[2 * k]])
    found[c("lower", "upper")] <- list(found[["lower"]] - reach, found[["upper"]] + reach)
    with_distinct(found[c("estimate", "lower", "upper")], 0, abs(vectors[[2 * k]][1]))
  }
  by_t_test <- all(sapply(lapply(choices, c, tuning["measure"]), uses_t_test))
  call <- if (by_t_test) "t.test(changed, base, paired, conf.level = 1 - alpha / bars)" else "each change, at 1 - alpha / bars"
  list(check(if (by_t_test) "stats::t.test" else "R, from the formula", call, own = !by_t_test, tolerance = 1e-7, {
    with_numbers(lapply(seq_along(choices), bar))
  }))
}
