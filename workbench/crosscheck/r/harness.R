# Running checks, and saying what became of each.

packages <- c("base", "stats", "boot", "car", "coda", "lmtest", "mcmc", "nlme", "posterior", "sandwich", "survey")

installed_versions <- function() {
  present <- Filter(function(name) nzchar(system.file(package = name)), packages)
  as.list(c(R = as.character(getRversion()), sapply(present, function(name) as.character(packageVersion(name)))))
}

# `values` is evaluated here, so that an error or a missing package spoils only its own check.
# `own` marks code written for the workbench, as opposed to a package's. An `opinion` is another method.
check <- function(reference, call, values, own = FALSE, tolerance = 1e-8, opinion = FALSE) {
  warned <- character()
  error <- ""
  values <- tryCatch(
    withCallingHandlers(suppressMessages(values), warning = function(w) {
      warned <<- c(warned, conditionMessage(w))
      invokeRestart("muffleWarning")
    }),
    error = function(e) {
      error <<- conditionMessage(e)
      numeric()
    }
  )
  list(
    reference = reference, call = call, own = own, opinion = opinion, tolerance = tolerance,
    package = if (grepl("::", reference)) sub("::.*", "", reference) else "base",
    values = vapply(values, function(value) as.numeric(value)[[1]], 0), error = error,
    warnings = paste(unique(warned), collapse = "; ")
  )
}

numbered <- function(name, values) setNames(as.list(values), paste0(name, ".", seq_along(values)))

run_checks <- function(method, data, tuning) {
  tryCatch({
    tuning$draws <- data[["draws"]]
    rows <- as.data.frame(data[names(data) != "draws"])
    for (step in tuning[["transforms"]]) rows <- get(paste0("apply_", step[["step"]]))(rows, step)
    checks <- get(paste0("check_", method))(rows, tuning)
    checks[sapply(checks, is.null)] <- NULL
    if (!is.null(tuning[["adjustment"]])) checks <- with_adjustment(checks, rows, tuning)
    setNames(checks, seq_along(checks))
  }, error = function(e) list(error = conditionMessage(e)))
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
    checks <- run_checks(job$method, data, job$tuning)
    if (!is.null(checks[["error"]])) checks <- list(check("R", "", stop(checks[["error"]])))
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
  estimate <- reported[[paste0("estimate", suffix)]]
  error <- reported[[paste0("std_error", suffix)]]
  if (error == 0 || !is.finite(error)) error <- abs(if (estimate == 0) theirs else estimate)
  tolerance <- tolerance + min(0.01, 1000 * .Machine$double.eps * abs(estimate) / max(error, 1e-300))
  size <- if (grepl(kinds$level, name)) error else max(abs(theirs), grepl(kinds$unitless, name))
  isTRUE(ours == theirs || (is.finite(size) && abs(ours - theirs) <= tolerance * size))
}
