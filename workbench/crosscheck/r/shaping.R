# From a source's columns to the rows of each run: entities, scenarios, groups, states, windows and aggregates.

tables <- new.env()
memory <- new.env()

remembered <- function(key, value) {
  if (is.null(memory[[key]])) memory[[key]] <- value
  memory[[key]]
}

# What the points of a curve share is made once: `value` is evaluated only if `key` differs from the last of that name.
latest <- new.env()
unless_same <- function(name, key, value) {
  if (!identical(latest[[name]]$key, key)) latest[[name]] <- list(key = key, value = value)
  latest[[name]]$value
}

rows_at <- function(rows, places) as_frame(lapply(rows, `[`, places))

# As rows[which(keep), ], without the time that R spends on the rows' names.
rows_where <- function(rows, keep) if (isTRUE(all(keep))) rows else rows_at(rows, which(keep))

by_level <- function(values, levels, count) split(values, factor(levels, seq_len(count)))
numbered_by <- function(columns) Reduce(function(known, column) {
  key <- known * (length(column) + 1) + match(column, unique(column))
  match(key, unique(key))
}, columns, 0)

entities_of <- function(log, entities, table) {
  log <- log[complete.cases(log[entities[["ids"]]]), , drop = FALSE]
  entity <- remembered(paste(table, "entity"), numbered_by(log[entities[["keys"]]]))
  count <- max(entity)
  firsts <- log[!duplicated(entity), , drop = FALSE]
  times <- if (is.null(entities[["time"]])) seq_along(entity) else log[[entities[["time"]]]]
  ordered <- order(times)
  made <- lapply(setNames(nm = names(entities[["columns"]])), function(name) remembered(paste(table, name), {
    column <- entities[["columns"]][[name]]
    terms <- lapply(column[["tracks"]], function(track) {
      x <- in_rows(track[["value"]], log)
      if (track[["as_truth"]]) x <- as.numeric(x != 0)
      counts <- holds(track[["test"]], log)
      used <- ordered[(counts & !is.na(x))[ordered]]
      if (track[["aggregate"]] == "last") used <- used[order(!is.na(times[used]))] # a row without a time is not the last
      found <- if (track[["aggregate"]] %in% c("min", "first")) { # by far the commonest, and so worth a short cut
        if (track[["aggregate"]] == "min") used <- used[order(x[used])]
        x[used][match(seq_len(count), entity[used])]
      } else {
        vapply(by_level(used, entity[used], count), function(own) as.numeric(aggregated(track, x[own], times[own])), 0)
      }
      if (track[["aggregate"]] == "sum") found[setdiff(entity[counts], entity[used])] <- NA
      found
    })
    in_rows(column[["formula"]], firsts, terms)
  }))
  data.frame(part = firsts$part, made)
}

# The rows of one scenario, with their run and time, in order.
scenario_rows <- function(plan) {
  rows <- list2DF(tables[[as.character(plan[["table"]])]])
  if (!is.null(plan[["entities"]])) rows <- entities_of(rows, plan[["entities"]], plan[["table"]])
  chosen <- remembered(paste(plan[["table"]], "scenario", plan[["scenario_number"]]), {
    key <- if (is.null(plan[["replication"]])) numeric(nrow(rows)) else in_rows(plan[["replication"]], rows)
    own <- which(holds(plan[["scenario"]], rows) & !is.na(key))
    run <- if (plan[["per_row"]]) seq_along(own) else numbered_by(list(rows$part[own], key[own]))
    passes <- holds(plan[["where"]], rows)[own]
    found <- data.frame(row = own[passes], run = match(run[passes], sort(unique(run[passes]))))
    if (!is.null(plan[["time"]])) found$time <- in_rows(plan[["time"]], rows)[found$row]
    found[do.call(order, unname(found[-1])), , drop = FALSE]
  })
  as_frame(c(lapply(rows, `[`, chosen$row), chosen[-1]))
}

# What a column is in each run: its one value there, or else that of the group.
run_constants <- function(whole, rows) lapply(setNames(nm = names(whole)), function(name) {
  firsts <- whole[[name]][!duplicated(whole$run)]
  if (identical(firsts[whole$run], whole[[name]])) firsts else rep(rows[[name]][1], length(firsts))
})

spans_of <- function(whole, clocks, plan) {
  extreme <- function(pick, given) if (!is.null(given)) rep(given, max(whole$run)) else {
    suppressWarnings(vapply(split(unlist(clocks), rep(whole$run, length(clocks))), pick, 0, na.rm = TRUE))
  }
  list(starts = extreme(min, plan[["since"]]), ends = extreme(max, plan[["until"]]))
}

from_time <- function(rows, cut) {
  if (is.null(rows[["duration"]])) return(rows[rows$time >= cut, , drop = FALSE])
  overlap <- pmax(cut - rows$time, 0)
  keep <- overlap == 0 | overlap < rows$duration
  rows$time <- rows$time + overlap
  rows$duration <- rows$duration - overlap
  rows[keep, , drop = FALSE]
}

# Each row holds until the next. `initial` is the row that holds before a run's first.
as_state <- function(rows, spans, initial) {
  firsts <- rows$time[match(seq_along(spans$starts), rows$run)]
  late <- which(is.na(firsts) | spans$starts < firsts)
  if (length(late)) rows <- rbind(data.frame(run = late, time = spans$starts[late], initial), rows)
  rows <- rows[order(rows$run), , drop = FALSE]
  ends <- spans$ends[rows$run]
  rows$duration <- pmin(ifelse(duplicated(rows$run, fromLast = TRUE), c(rows$time[-1], 0), ends), ends) - rows$time
  rows <- rows[which(rows$time <= ends & spans$starts[rows$run] < ends), , drop = FALSE]
  from_time(rows, spans$starts[rows$run])
}

value_names <- function(track) paste0("v", seq_along(track[["values"]]))

track_of_rows <- function(track, rows, whole, plan) {
  values <- setNames(lapply(track[["values"]], in_rows, rows), value_names(track))
  if (track[["as_truth"]]) values <- lapply(values, function(x) as.numeric(x != 0))
  found <- data.frame(rows[intersect(c("run", "time"), names(rows))], values, counts = in_rows(track[["test"]], rows))
  complete <- Reduce(`&`, lapply(values, is.finite)) | found$counts == 0
  found <- rows_where(found, complete & !is.na(found$counts) & (if (is.null(rows[["time"]])) TRUE else is.finite(rows$time)))
  if (is.null(track[["initial"]])) return(found)
  spans <- spans_of(whole, list(whole$time), plan)
  if (is.null(plan[["since"]])) spans$starts[unique(found$run)] <- found$time[!duplicated(found$run)]
  as_state(found, spans, setNames(as.list(track[["initial"]]), c(names(values), "counts")))
}

track_of_actives <- function(track, rows, whole, plan) {
  spells <- lapply(track[["actives"]], function(parts) {
    own <- data.frame(run = rows$run, start = in_rows(parts[[1]], rows), end = in_rows(parts[[2]], rows))
    own[is.finite(own$start) & holds(parts[[3]], rows), , drop = FALSE]
  })
  changes <- do.call(rbind, lapply(spells, function(own) data.frame(run = rep(own$run, 2), time = c(own$start, own$end))))
  changes <- changes[is.finite(changes$time), , drop = FALSE]
  changes <- changes[order(changes$run, changes$time), , drop = FALSE]
  changes <- changes[c(diff(changes$run) != 0 | diff(changes$time) != 0, TRUE)[seq_len(nrow(changes))], , drop = FALSE]
  runs <- max(whole$run)
  # At each instant: those that have started, less those that have ended.
  counts <- lapply(setNames(spells, paste0("a", seq_along(spells))), function(own) as.numeric(unlist(Map(
    function(times, starts, ends) findInterval(times, sort(starts)) - findInterval(times, sort(ends)),
    by_level(changes$time, changes$run, runs), by_level(own$start, own$run, runs), by_level(own$end, own$run, runs)
  ))))
  clocks <- c(lapply(do.call(c, lapply(track[["actives"]], `[`, 1:2)), in_rows, whole), whole[intersect("time", names(whole))])
  state <- as_state(data.frame(changes, counts), spans_of(whole, clocks, plan), lapply(counts, function(count) 0))
  constants <- lapply(run_constants(whole, rows), `[`, state$run)
  evaluated <- function(node) in_rows(node, constants, state[names(counts)], nrow(state))
  data.frame(state[c("run", "time", "duration")], setNames(lapply(track[["values"]], evaluated), value_names(track)), counts = evaluated(track[["test"]]))
}

# The rows, with states cut at the edges, and which of them lie in each window.
in_windows <- function(rows, window) {
  width <- window[["width"]]
  places <- floor(rows$time / width + 1e-9)
  if (!is.null(rows[["duration"]])) {
    lasts <- ceiling((rows$time + rows$duration) / width - 1e-9) - 1
    firsts <- pmin(places, lasts)
    pieces <- (lasts - firsts + 1) * (rows$duration > 0)
    places <- rep(firsts, pieces) + sequence(pieces) - 1
    rows <- rows_at(rows, rep(seq_len(nrow(rows)), pieces))
    ends <- pmin(rows$time + rows$duration, (places + 1) * width)
    rows$time <- pmax(rows$time, places * width)
    rows$duration <- pmax(ends - rows$time, 0)
  }
  if (!is.null(window[["period"]])) places <- places %% round(window[["period"]] / width)
  list(rows = rows, places = unique(places), members = split(seq_along(places), match(places, unique(places))))
}

in_window <- function(windows, window) {
  own <- match(round(window[["start"]] / window[["width"]]), windows$places)
  rows_at(windows$rows, if (is.na(own)) integer() else windows$members[[own]])
}

all_hold <- function(tests, rows) Reduce(`&`, lapply(tests, holds, rows))

# The rows of every scenario, with their time.
timed_rows <- function(plan) {
  rows <- list2DF(tables[[as.character(plan[["table"]])]])
  if (!is.null(plan[["entities"]])) rows <- entities_of(rows, plan[["entities"]], plan[["table"]])
  rows$time <- in_rows(plan[["time"]], rows)
  has_run <- if (is.null(plan[["replication"]])) TRUE else !is.na(in_rows(plan[["replication"]], rows))
  rows_where(rows, holds(plan[["where"]], rows) & has_run & is.finite(rows$time))
}

# A track with what its runs are after their last rows.
carried_on <- function(part, track, whole, plan) {
  after <- plan[["after_end"]]
  counts_rows <- identical(track[["aggregate"]], "count")
  level <- after[["level"]]
  if (counts_rows && (isTRUE(level == 0) || after[["is_state"]])) return(part)
  ends <- as.numeric(tapply(whole$time, whole$run, max, na.rm = TRUE))
  if (after[["is_state"]]) {
    if (is.null(level)) return(part)
    last <- !duplicated(part$run, fromLast = TRUE) & ends[part$run] < plan[["until"]]
    added <- part[last, , drop = FALSE]
    added$time <- pmax(ends[added$run], added$time)
    added$duration <- plan[["until"]] - added$time
    part$duration[last] <- added$time - part$time[last]
  } else {
    everything <- timed_rows(plan)
    times <- sort(unique(everything$time[all_hold(after[["times"]], everything) & holds(track[["test_of_time"]], everything)]))
    finals <- rows_where(whole, whole$time == ends[whole$run] & all_hold(after[["labels"]], whole))
    later <- lapply(finals$time, function(end) times[times > end])
    added <- finals[rep(seq_len(nrow(finals)), lengths(later)), , drop = FALSE]
    if (!nrow(added)) return(part)
    added$time <- unlist(later)
    if (!is.null(track[["test_after_end"]])) track[["test"]] <- track[["test_after_end"]]
    if (!is.null(level)) track[["values"]] <- lapply(track[["values"]], function(value) list(number = 0))
    added <- track_of_rows(track, added, whole, plan)
  }
  if (!is.null(level)) for (name in value_names(track)) added[[name]] <- rep(level, nrow(added))
  part <- rbind(part, added)
  part[order(part$run, part$time), , drop = FALSE]
}

# Rows whose plain mean is the weighted mean, and whose scatter gives its error.
weighted_rows <- function(x, weights) weighted.mean(x, weights) + (x - weighted.mean(x, weights)) * weights / mean(weights)

# Likewise for a function of the columns' means.
function_rows <- function(columns, of_means, constants) {
  means <- lapply(columns, mean)
  at <- function(means) in_rows(of_means[["formula"]], constants, means, 1)
  Reduce(`+`, lapply(seq_along(columns), function(j) {
    x <- columns[[j]]
    sides <- means[[j]] + c(-1, 1) * of_means[["step"]] * sqrt(mean((x - means[[j]])^2) / length(x))
    if (!diff(sides)) return(0 * x)
    diff(sapply(sides, function(side) at(replace(means, j, side)))) / diff(sides) * (x - means[[j]])
  }), at(means))
}

as_plain_mean <- function(part, rows, plan) {
  weight <- plan[["weight"]]
  weights <- if (is.null(weight)) rep(1, nrow(part)) else part[[paste0("v", weight[["term"]])]]
  if (!is.null(plan[["of_means"]])) {
    columns <- lapply(part[paste0("v", unlist(plan[["of_means"]][["terms"]]))], weighted_rows, weights)
    return(function_rows(columns, plan[["of_means"]], rows[1, , drop = FALSE]))
  }
  if (!weight[["each_run"]] || one_row_each(part)) return(weighted_rows(part$v1, weights))
  unlist(Map(weighted_rows, by_run(part$v1, part), by_run(weights, part)))
}

# A scenario's rows, those of the group, and each track of them, in all windows.
tracked <- function(plan) {
  whole <- unless_same("scenario", plan[c("table", "scenario_number", "entities")], scenario_rows(plan))
  weight <- plan[["weight"]]
  by_rows <- is.null(plan[["tracks"]][[1]][["aggregate"]])
  if (isTRUE(plan[["after_end"]][["is_state"]]) && is.null(plan[["until"]])) plan[["until"]] <- max(timed_rows(plan)$time)
  warmup <- plan[["warmup"]]
  rows <- if (isTRUE(warmup[["first"]])) delete_first(whole, warmup[["observations"]]) else whole
  rows <- rows_where(rows, holds(plan[["subset"]], rows) & holds(plan[["group"]], rows))
  if (by_rows && !is.null(weight)) rows <- rows_where(rows, in_rows(weight[["value"]], rows) != 0)
  parts <- lapply(plan[["tracks"]], function(track) {
    part <- (if (length(track[["actives"]])) track_of_actives else track_of_rows)(track, rows, whole, plan)
    if (!is.null(plan[["after_end"]])) part <- carried_on(part, track, whole, plan)
    if (!is.null(warmup[["time"]])) part <- from_time(part, warmup[["time"]])
    if (!is.null(warmup[["observations"]]) && !warmup[["first"]]) part <- delete_first(part, warmup[["observations"]])
    if (is.null(plan[["window"]])) part else in_windows(part, plan[["window"]])
  })
  list(whole = whole, rows = rows, parts = parts, constants = if (!by_rows) run_constants(whole, rows))
}

shaped <- function(plan) {
  window <- plan[["window"]]
  if (!is.null(window)) plan[["window"]][["start"]] <- NULL
  made <- unless_same("tracks", plan, tracked(plan))
  whole <- made$whole
  rows <- made$rows
  parts <- if (is.null(window)) made$parts else lapply(made$parts, in_window, window)
  weight <- plan[["weight"]]
  if (is.null(plan[["tracks"]][[1]][["aggregate"]])) {
    part <- parts[[1]]
    if (!is.null(weight) || !is.null(plan[["of_means"]])) part$v1 <- as_plain_mean(part, rows, plan)
    quantities <- lapply(plan[["quantities"]], walk, unclass(part)[value_names(plan[["tracks"]][[1]])])
    clock <- unclass(part)[names(part) %in% c("time", "duration")]
    return(as_frame(c(list(run = match(part$run, unique(part$run))), quantities, clock)))
  }
  runs <- max(whole$run)
  terms <- Map(function(track, part) {
    if (track[["weighted"]]) part$duration <- part[[tail(value_names(track), 1)]]
    lasting <- if (is.null(part[["duration"]]) || track[["aggregate"]] == "last") TRUE else part$duration > 0
    used <- which(part$counts != 0 & lasting)
    vapply(by_level(used, part$run[used], runs), function(own) as.numeric(aggregated(track, part$v1[own], part[["time"]][own], part[["duration"]][own])), 0)
  }, plan[["tracks"]], parts)
  found <- as_frame(lapply(plan[["quantities"]], in_rows, made$constants, terms, runs))
  weights <- if (is.null(weight)) rep(1, runs) else in_rows(weight[["value"]], whole)[!duplicated(whole$run)]
  kept <- which(Reduce(`&`, lapply(found, is.finite)) & weights > 0)
  found <- rows_at(found, kept)
  if (!is.null(weight)) found$value <- weighted_rows(found$value, weights[kept])
  as_frame(c(list(run = seq_along(kept)), found))
}

# One terminating run has a value, and no bounds.
check_one_run <- function(rows, tuning) {
  weights <- if (is.null(rows[["duration"]])) rep(1, nrow(rows)) else rows$duration
  found <- list(estimate = weighted.mean(rows$value, weights), std_error = Inf, lower = -Inf, upper = Inf)
  list(check("R, from the formula", "weighted.mean(x, duration)", found, own = TRUE))
}
