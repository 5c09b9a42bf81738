# Analysing data, running and verifying specs, and reading their results.

wb_analyse <- function(data, value = "value", ..., method = "auto") {
  force(data)
  written <- substitute(list(value, ...))
  call <- explaining_quotes(list(value = value, ..., method = method), written, names(data))
  if (!all(nzchar(names(call)))) refuse("Name every argument after `value`, as in replication = \"run\".")
  study <- with_folder(function(folder) {
    if (!is.character(data)) write_frame(as_frame(data), file.path(folder, "frame.rds"))
    path <- if (is.character(data)) as.list(path.expand(unname(data)))
    call[["observed"]] <- sent_observed(call[["observed"]], data, folder)
    done <- ask(folder, "analyse", path = path, call = with_marked_difftimes(call))
    done$error <- with_advice_on_na(done$error, data, call)
    stop_if_failed(done)
    read_study(folder)
  })
  if (!study$shown$has_result) fail("failed", paste(study$shown$errors, collapse = "\n"))
  if (is.data.frame(data)) {
    study$estimates <- with_own_types(study$estimates, data)
    study$contrasts <- with_own_types(study$contrasts, data)
  }
  warn_if_unreliable(study)
  study
}

# Evaluates the arguments. If that fails over what may be a column without its quotes, it says so.
explaining_quotes <- function(arguments, written, columns) {
  not_found <- strsplit(gettext("object '%s' not found", domain = "R"), "%s", fixed = TRUE)[[1]]
  withCallingHandlers(arguments, error = function(error) {
    said <- conditionMessage(error)
    is_unknown <- all(vapply(not_found, grepl, TRUE, said, fixed = TRUE))
    if (is_unknown || any(all.vars(written) %in% columns)) {
      refuse(said, ". If you mean a column or an expression, put it in quotes, as in \"end - start\".")
    }
  })
}

# A data frame of what was observed travels as the model's does. Its other keys stay in the request.
sent_observed <- function(observed, data, folder) {
  if (is.data.frame(observed)) observed <- list(source = observed)
  source <- if (is.list(observed)) observed[["source"]]
  if (is.data.frame(source) || is.numeric(source)) source <- list(data = source)
  if (!is.list(source) || is.null(source[["data"]])) return(observed)
  write_frame(in_units_of(as_frame(source[["data"]]), data), file.path(folder, "observed.rds"))
  source[["data"]] <- TRUE
  observed[["source"]] <- source
  observed
}

# workbench/cli/r_units.py turns these into the unit of the columns.
with_marked_difftimes <- function(call) {
  mark <- function(x) list(.seconds = structure(as.double(x, units = "secs"), names = names(x)))
  rapply(call, mark, "difftime", how = "replace")
}

with_advice_on_na <- function(error, data, call) {
  for (name in intersect(unlist(call[c("by", "scenario")]), names(data))) {
    if (anyNA(data[[name]]) && grepl(paste0("column \"", name, "\""), error, fixed = TRUE)) {
      return(paste0(error, " To keep these rows as a group of their own, pass the column through addNA()."))
    }
  }
  error
}

wb_run <- function(spec, out = NULL, set = list(), allow_code = FALSE, workers = NULL, scheduler = NULL,
                   cache = TRUE) {
  spec <- as_path(spec, "spec")
  with_folder(function(folder) {
    done <- ask(
      folder, "run",
      spec = spec, out = output_folder(spec, out), set = as.list(as_overrides(set)),
      allow_code = as_flag(allow_code, "allow_code"), workers = as_workers(workers), scheduler = scheduler,
      cache = if (is.logical(cache)) as_flag(cache, "cache") else as_path(cache, "cache")
    )
    files <- if (file.exists(file.path(folder, "files.rds"))) listed_files(folder)
    stop_if_failed(done, list(files = files))
    warn_if_unreliable(read_study(folder))
    files
  })
}

wb_verify <- function(spec, out = NULL, set = list(), allow_code = FALSE, workers = NULL, scheduler = NULL,
                      tolerance = NULL) {
  spec <- as_path(spec, "spec")
  flag <- function(name, values) sprintf("--%s=%s", name, as.character(values))
  done <- run_workbench(c(
    "verify",
    flag("out", output_folder(spec, out)), flag("set", as_overrides(set)), flag("workers", as_workers(workers)),
    flag("scheduler", scheduler), flag("tolerance", tolerance),
    if (as_flag(allow_code, "allow_code")) "--allow-code",
    "--", spec
  ))
  if (done$status == 1 && nzchar(done$stdout)) fail("changed", in_r_terms(done$stdout))
  stop_if_failed(done)
  message(in_r_terms(done$stdout))
  invisible(TRUE)
}

wb_read <- function(results) {
  if (is.character(results) && length(results) > 1) {
    results <- results[basename(results) == "results.json"]
    if (length(results) != 1) refuse("The files must include one results.json. Check that `outputs` lists json.")
  }
  results <- as_path(results, "results")
  if (dir.exists(results)) results <- file.path(results, "results.json")
  study <- with_folder(function(folder) {
    stop_if_failed(ask(folder, "read", results = results))
    read_study(folder)
  })
  warn_if_unreliable(study)
  study
}

output_folder <- function(spec, out) {
  if (is.null(out)) file.path("reports", tools::file_path_sans_ext(basename(spec))) else as_path(out, "out")
}

as_workers <- function(workers) {
  if (is.null(workers)) return(NULL)
  if (!is.numeric(workers) || length(workers) != 1 || !workers %in% 1:1000) {
    refuse("`workers` must be a whole number from 1 to 1000.")
  }
  as.integer(workers)
}
