# Analysing data, running and verifying specs, and reading their results.

wb_analyse <- function(data, value = "value", ..., method = "auto") {
  keys <- list(...)
  if (length(keys) > 0 && (is.null(names(keys)) || !all(nzchar(names(keys))))) {
    refuse("Name every argument after `value`, as in replication = \"run\".")
  }
  if (length(keys) == 0) names(keys) <- character()
  study <- with_folder(function(folder) {
    if (!is.character(data)) write_frame(as_frame(data), file.path(folder, "frame.rds"))
    path <- if (is.character(data)) as.list(path.expand(unname(data)))
    stop_if_failed(ask(folder, "analyse", path = path, value = value, method = method, keys = keys))
    read_study(folder)
  })
  if (!study$shown$has_result) fail("failed", paste(study$shown$errors, collapse = "\n"))
  if (is.data.frame(data)) {
    study$estimates <- with_factors(study$estimates, data)
    study$contrasts <- with_factors(study$contrasts, data)
  }
  warn_if_unreliable(study)
  study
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
  if (done$status == 1 && nzchar(done$stdout)) fail("changed", done$stdout)
  stop_if_failed(done)
  message(done$stdout)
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
