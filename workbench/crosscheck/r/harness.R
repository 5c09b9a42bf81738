# Running checks, and saying what became of each.

packages <- c("base", "stats", "boot", "car", "coda", "lmtest", "mcmc", "nlme", "posterior", "sandwich", "survey")

installed_versions <- function() {
  present <- Filter(function(name) nzchar(system.file(package = name)), packages)
  as.list(c(R = as.character(getRversion()), sapply(present, function(name) as.character(packageVersion(name)))))
}

# `values` is evaluated here, so that an error or a missing package spoils only its own check.
# `own` marks code written for the workbench, as opposed to a package's. An `opinion` is another method.
# `whole` says that the package gave the interval itself, and not only its ingredients.
check <- function(reference, call, values, own = FALSE, tolerance = 1e-8, opinion = FALSE, whole = FALSE) {
  warned <- character()
  error <- ""
  values <- tryCatch(
    withCallingHandlers(vapply(suppressMessages(values), function(value) as.numeric(value)[[1]], 0), warning = function(w) {
      warned <<- c(warned, conditionMessage(w))
      invokeRestart("muffleWarning")
    }),
    error = function(e) {
      error <<- conditionMessage(e)
      numeric()
    }
  )
  list(
    reference = reference, call = call, own = own, whole = whole, opinion = opinion, tolerance = tolerance,
    package = if (grepl("::", reference)) sub("::.*", "", reference) else "base",
    values = values, error = error,
    warnings = paste(unique(warned), collapse = "; ")
  )
}

numbered <- function(name, values) setNames(as.list(values), paste0(name, ".", seq_along(values)))

ends <- c("df", "lower", "upper", "leaned_by")
values_of <- function(checks) as.list(unlist(unname(lapply(Filter(function(item) isFALSE(item$opinion), checks), `[[`, "values"))))

# A package is credited only with what it computed. The rest of the printed answer becomes a check of our own.
with_printed_answer <- function(checks, tuning) {
  found <- values_of(checks)
  moved <- character()
  for (index in seq_along(checks)) {
    item <- checks[[index]]
    if (item$own || item$whole || item$opinion) next
    moved <- c(moved, intersect(names(item$values), ends))
    checks[[index]]$values <- item$values[!names(item$values) %in% ends]
  }
  own <- c(found[unique(moved)], confidence = tuning[["confidence"]])
  if (is.null(found[["lower"]]) && !is.null(found[["df"]])) {
    own <- c(own, t_interval(found[["estimate"]], found[["std_error"]], found[["df"]], tuning)[c("lower", "upper")])
  }
  tolerance <- max(vapply(Filter(function(item) "estimate" %in% names(item$values), checks), `[[`, 0, "tolerance"), 1e-8)
  c(checks, list(check("R, from the formula", "the level, and the interval at it", own, own = TRUE, tolerance = tolerance)))
}

# R's own fits, by number, for comparisons and targets.
fits <- new.env()

keep_fit <- function(found, own, method, rows, tuning) {
  if (is.null(tuning[["keep"]])) return()
  force(found)
  exact <- method %in% c("quantile", "yes_no", "agreeing")
  at <- function(confidence) {
    tuning$confidence <- confidence
    if (exact) return(unlist(values_of(get(paste0("check_", method))(rows, tuning))[c("lower", "upper")], use.names = FALSE))
    if (method == "constant") return(rep(found[["estimate"]], 2))
    limit <- critical(tuning, found[["df"]])
    found[["estimate"]] + c(-1, 1) * lean(c(found[["leaned_by"]], 0)[1], limit) * limit * found[["std_error"]]
  }
  kept <- if (is.null(own$kept)) rows else own$kept
  slope <- if (method == "quantile") slope_of_quantile(found, kept, tuning) else 1
  fits[[as.character(tuning[["keep"]])]] <- list(found = found, at = at, kept = kept, units = own$units, weights = own$weights, slope = slope)
}

with_level <- function(tuning) replace(tuning, "confidence", 1 - (1 - tuning[["declared"]]) / tuning[["family"]])

rows_of <- function(data, tuning) {
  if (is.null(tuning[["shaping"]])) as.data.frame(data[names(data) != "draws"]) else shaped(tuning[["shaping"]])
}

sample_size <- function(rows) c(sample_runs = max(rows$run), sample_rows = length(rows$run))

check_of_shaping <- function(rows) {
  check("R, from the rules", "runs, entities, groups, states, windows and aggregates", own = TRUE, sample_size(rows))
}

run_checks <- function(method, data, tuning) {
  tuning$draws <- data[["draws"]]
  tuning <- with_level(tuning)
  rows <- rows_of(data, tuning)
  counted <- if (!is.null(tuning[["shaping"]])) list(check_of_shaping(rows))
  if (is.null(tuning[["transforms"]])) return(get(paste0("check_", method))(rows, tuning))
  rows$position <- position_in_run(rows)
  attr(rows, "allowance") <- tuning[["batch_allowance"]]
  for (step in tuning[["transforms"]]) rows <- get(paste0("apply_", step[["step"]]))(rows, step)
  checks <- get(paste0("check_", method))(rows, tuning)
  own <- attributes(checks)
  checks <- Filter(Negate(is.null), checks)
  if (!is.null(tuning[["adjustment"]])) checks <- with_adjustment(checks, own, rows, tuning)
  checks <- with_printed_answer(checks, tuning)
  keep_fit(values_of(checks), own, method, rows, tuning)
  c(counted, checks)
}

# Many checks differ only in their numbers. So each kind is sent once, and the numbers of all as one vector.
packed <- function(answers) {
  checks <- do.call(c, answers)
  values <- lapply(checks, `[[`, "values")
  kinds <- lapply(checks, function(item) replace(item, "values", list(as.character(names(item$values)))))
  texts <- vapply(kinds, function(kind) paste(unlist(kind, use.names = FALSE), collapse = "\n"), "")
  list(
    counts = lengths(answers), kinds = kinds[!duplicated(texts)], kind = match(texts, unique(texts)),
    values = as.numeric(unlist(values, use.names = FALSE))
  )
}

# Without jobs: the versions of R and its packages. A job's `columns` are those of its table that R lacks, and its
# `changes` turn the tuning of the job before into its own.
respond <- function(request) {
  if (is.null(request[["jobs"]])) return(installed_versions())
  on.exit(rm(list = ls(latest), envir = latest))
  for (job in request[["jobs"]]) {
    table <- as.character(job[["table"]])
    if (length(job[["columns"]])) tables[[table]] <- c(tables[[table]], job[["columns"]])
  }
  current <- list()
  jobs <- lapply(request[["jobs"]], function(job) {
    for (change in job[["changes"]]) current[[change[["path"]]]] <<- change[["value"]]
    c(job, current["tuning"])
  })
  packed(Map(function(job, answer) if (is.null(answer)) answer_alone(job) else answer, jobs, answers_together(jobs)))
}

answer_alone <- function(job) {
  tryCatch(unname(run_checks(job[["method"]], job[["data"]], job[["tuning"]])), error = function(e) list(check("R", "", stop(e))))
}

# The main program of an exported script.
repeat_jobs <- function(jobs, kinds) {
  script <- gsub("~+~", " ", sub("--file=", "", grep("^--file=", commandArgs(), value = TRUE)), fixed = TRUE)
  folder <- file.path(if (length(script)) dirname(script) else ".", "data")
  problems <- 0
  for (job in jobs) {
    cat("\n", job$title, " ", job$remark, "\n", sep = "")
    files <- file.path(folder, paste0(job$data, c("", "-draws"), ".csv.gz"))
    data <- do.call(c, lapply(files[file.exists(files)], read.csv, colClasses = "numeric"))
    table <- as.character(job$tuning[["shaping"]][["table"]])
    if (length(table) && is.null(tables[[table]])) {
      tables[[table]] <- as.list(read.csv(file.path(folder, sprintf("table-%.0f.csv.gz", as.numeric(table))), colClasses = "numeric"))
    }
    checks <- tryCatch(run_checks(job$method, data, job$tuning), error = function(e) list(check("R", "", stop(e))))
    for (item in checks) {
      reported <- vapply(names(item$values), function(name) c(job$reported[[name]], NaN)[[1]], 0)
      close <- mapply(agrees, names(item$values), reported, item$values, MoreArgs = list(item$tolerance, job$reported, kinds))
      status <- if (nzchar(item$error)) paste("failed:", item$error) else if (all(close)) "agrees" else "disagrees"
      if (item$opinion) status <- "second opinion" else problems <- problems + (status != "agrees")
      cat(sprintf("  %s: %s\n", item$reference, status))
      cat(sprintf("    %-28s reported %-18.11g R %.11g\n", names(item$values), reported, item$values), sep = "")
    }
  }
  cat(if (problems) sprintf("\n%d check(s) did not agree.\n", problems) else "\nR agrees with every checked number.\n")
  quit(status = as.integer(problems > 0))
}

agrees <- function(quantity, ours, theirs, tolerance, reported, kinds) {
  name <- sub("\\..*", "", quantity)
  suffix <- sub("^[^.]*", "", quantity)
  if (is.null(reported[[paste0("std_error", suffix)]])) suffix <- ""
  estimate <- c(reported[[paste0("estimate", suffix)]], 0)[1]
  error <- c(reported[[paste0("std_error", suffix)]], 0)[1]
  if (error == 0 || !is.finite(error)) error <- max(abs(c(estimate, if (estimate == 0) theirs)))
  is_level <- grepl(kinds$level, name)
  blur <- .Machine$double.eps * max(abs(estimate), reported[["magnitude"]]) / max(error, 1e-300)
  is_count <- !is_level && name != "std_error" && isTRUE(ours == round(ours) && theirs == round(theirs))
  tolerance <- tolerance + max(min(0.01, 1000 * blur), if (is_count) 0 else 10 * blur)
  size <- if (is_level || name == "std_error") error else max(abs(theirs), grepl(kinds$unitless, name))
  isTRUE(ours == theirs || (is.finite(size) && abs(ours - theirs) <= tolerance * size))
}
