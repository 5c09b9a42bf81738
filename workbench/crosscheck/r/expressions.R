# Expressions, which arrive as trees of our own words, and aggregates.

operations <- list(
  "+" = `+`, "-" = `-`, "*" = `*`, "/" = `/`, "//" = `%/%`, "%" = `%%`, "**" = `^`, negative = `-`, positive = `+`,
  "==" = `==`, "!=" = `!=`, "<" = `<`, "<=" = `<=`, ">" = `>`, ">=" = `>=`, not = `!`,
  and = function(...) Reduce(`&`, list(...), TRUE), or = function(...) Reduce(`|`, list(...), FALSE),
  abs = abs, sqrt = sqrt, exp = exp, log = log, log10 = log10, floor = floor, ceil = ceiling, sin = sin, cos = cos,
  round = function(x, digits = 0) round(x * 10^digits) / 10^digits, min = pmin, max = pmax,
  is_missing = function(x) is.na(x) | x == -Inf,
  where = function(test, yes, no) ifelse(rep_len(test, max(length(test), length(yes), length(no))), yes, no)
)

# `terms` are the values of the parts that are worked out apart, such as aggregates or means.
walk <- function(node, terms, columns = NULL) {
  if (!is.null(node[["number"]])) return(node[["number"]])
  if (!is.null(node[["term"]])) return(terms[[node[["term"]]]])
  if (!is.null(node[["column"]])) return(columns[[node[["column"]]]])
  suppressWarnings(do.call(operations[[node[["call"]]]], lapply(node[["arguments"]], walk, terms, columns)))
}

in_rows <- function(node, rows, terms = NULL, count = nrow(rows)) rep_len(as.numeric(walk(node, terms, rows)), count)
holds <- function(node, rows) if (is.null(node)) rep(TRUE, nrow(rows)) else in_rows(node, rows) != 0 & !is.na(in_rows(node, rows))

# `x` is in order of time. With `held`, it is a state that keeps each value for that long.
aggregated <- function(track, x, times, held = NULL) {
  name <- track[["aggregate"]]
  if (!length(x)) return(switch(name, count = , sum = , any = 0, all = 1, NA))
  if (!is.null(held) && name %in% c("sum", "mean", "sd", "median", "quantile")) {
    return(switch(name,
      sum = sum(x * held), mean = weighted.mean(x, held), sd = sqrt(weighted.mean((x - weighted.mean(x, held))^2, held)),
      sort(x)[which(cumsum(held[order(x)]) >= track[["level"]] * (1 - 1e-12) * sum(held))[1]]
    ))
  }
  as.numeric(switch(name,
    count = , sum = sum(x), mean = mean(x), min = min(x), max = max(x), first = x[1], last = x[length(x)], sd = sd(x),
    time_of_max = times[which.max(x)], time_of_min = times[which.min(x)],
    any = any(x != 0), all = all(x != 0), quantile(x, track[["level"]], names = FALSE)
  ))
}
