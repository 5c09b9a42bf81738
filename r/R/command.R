# Finding the workbench command, and running it. No user's text ever passes through a shell.

session <- new.env()
session$fitting <- character()
session$pictures <- 0

BAD_INPUT <- 2L
POLL_MILLISECONDS <- 200
GRACE_MILLISECONDS <- 3000
HOW_TO_INSTALL <- paste(
  "Install it with wb_install(from), where `from` is the project's folder or git URL.",
  "If you have it already, give its path with options(simworkbench.command = \"/path/to/workbench\")."
)

wb_command <- function() {
  command <- find_command()
  if (!command %in% session$fitting) {
    check_version(command)
    session$fitting <- c(session$fitting, command)
  }
  command
}

wb_available <- function() {
  tryCatch(is_text(wb_command()), simworkbench_not_installed = function(error) FALSE)
}

find_command <- function() {
  chosen <- list(
    "The option simworkbench.command" = getOption("simworkbench.command", ""),
    "The variable WORKBENCH_COMMAND" = Sys.getenv("WORKBENCH_COMMAND")
  )
  for (setting in names(chosen)) {
    given <- chosen[[setting]]
    if (identical(given, "")) next
    found <- if (is_text(given)) find_program(given)
    if (is.null(found)) {
      fail("not_installed", setting, " is \"", toString(given), "\", but there is no such program. Correct or unset it.")
    }
    return(found)
  }
  found <- c(find_program(private_program("workbench")), find_program("workbench"))
  if (is.null(found)) fail("not_installed", "The workbench command was not found. ", HOW_TO_INSTALL)
  found[[1]]
}

# Gives the full path of a program, or NULL. Sys.which() would pass the name through a shell.
find_program <- function(name) {
  name <- path.expand(name)
  folders <- strsplit(Sys.getenv("PATH"), .Platform$path.sep, fixed = TRUE)[[1]]
  paths <- if (basename(name) == name) file.path(folders[nzchar(folders)], name) else name
  if (on_windows()) paths <- c(paste0(paths, ".exe"), paths)
  paths <- paths[utils::file_test("-f", paths) & file.access(paths, 1) == 0]
  if (length(paths) > 0) file.path(normalizePath(dirname(paths[[1]]), "/"), basename(paths[[1]]))
}

on_windows <- function() .Platform$OS.type == "windows"

# The package and the command fit if their versions agree in the first two numbers.
check_version <- function(command) {
  said <- run_program(command, "--version")
  pattern <- "^workbench ([0-9]+[.][0-9]+)"
  parts <- regmatches(said$stdout, regexec(pattern, said$stdout))[[1]]
  if (length(parts) == 0) {
    fail("not_installed", command, " is not a working Simulation Workbench. ", HOW_TO_INSTALL, "\n", said$stderr)
  }
  needed <- utils::packageVersion("simworkbench")[1, 1:2]
  found <- package_version(parts[[2]])
  if (found != needed) {
    remedy <- if (found > needed) "Install the R package again, from the folder r/ of that release." else HOW_TO_INSTALL
    fail("not_installed", command, " is version ", found, ", but this package needs ", needed, ". ", remedy)
  }
}

# Runs a program to its end. If R is interrupted, the program ends too, with all that it started.
run_program <- function(program, arguments) {
  force(program)
  variables <- program_variables()
  logs <- c(stdout = tempfile(), stderr = tempfile())
  on.exit(unlink(logs))
  process <- tryCatch(
    processx::process$new(
      program, arguments,
      stdout = logs[["stdout"]], stderr = logs[["stderr"]],
      env = variables, windows_hide_window = TRUE
    ),
    error = function(error) fail("not_installed", program, " could not be started. ", conditionMessage(error))
  )
  on.exit(end_process(process), add = TRUE, after = FALSE)
  while (process$is_alive()) process$wait(POLL_MILLISECONDS)
  c(list(status = process$get_exit_status()), lapply(logs, function(log) trimws(read_text(log))))
}

program_variables <- function() {
  variables <- unclass(Sys.getenv())
  variables[["PYTHONIOENCODING"]] <- "utf-8"
  libraries <- without_prefix(Sys.getenv("LD_LIBRARY_PATH"), libraries_of_r())
  c(variables[names(variables) != "LD_LIBRARY_PATH"], if (nzchar(libraries)) c(LD_LIBRARY_PATH = libraries))
}

# The folders that R puts before LD_LIBRARY_PATH as it starts. With them, Python may load another Python's library.
libraries_of_r <- function() {
  script <- file.path(paste0(R.home("etc"), Sys.getenv("R_ARCH")), "ldpaths")
  if (is.null(session$libraries) && file.exists(script)) {
    code <- 'unset LD_LIBRARY_PATH; . "$0"; printf %s "$LD_LIBRARY_PATH"'
    session$libraries <- processx::run("/bin/sh", c("-c", code, script), error_on_status = FALSE)$stdout
  }
  toString(session$libraries)
}

# An R that was started by another has the prefix more than once.
without_prefix <- function(path, prefix) {
  while (nzchar(prefix) && startsWith(paste0(path, ":"), paste0(prefix, ":"))) {
    path <- substring(path, nchar(prefix) + 2)
  }
  path
}

# Asks first, so that the workbench can stop its workers and keep the finished replications.
end_process <- function(process) {
  if (process$is_alive()) {
    on.exit(process$kill_tree())
    process$interrupt()
    process$wait(GRACE_MILLISECONDS)
  }
}

# Runs the workbench, and passes its notices on as messages. `error` is whatever else it complained of.
run_workbench <- function(arguments) {
  done <- run_program(wb_command(), arguments)
  lines <- strsplit(in_r_terms(done$stderr), "\r?\n")[[1]]
  is_complaint <- done$status != 0 & !startsWith(lines, "note: ")
  for (notice in lines[!is_complaint]) message(sub("^note: ", "", notice))
  done$error <- paste(sub("^error: ", "", lines[is_complaint]), collapse = "\n")
  done
}

stop_if_failed <- function(done, fields = list()) {
  if (done$status != 0) {
    text <- if (nzchar(done$error)) done$error else paste0("The workbench ended with status ", done$status, ".")
    fail(if (done$status == BAD_INPUT) "bad_input" else "failed", text, fields = fields)
  }
}

# Leaves a request in a folder for workbench/cli/for_r.py, which replies in the same folder.
ask <- function(folder, action, ...) {
  write_text(as_json(list(action = action, ...)), file.path(folder, "request.json"))
  run_workbench(c("for-r", folder))
}

with_folder <- function(use) {
  folder <- tempfile("simworkbench", tempdir(check = TRUE))
  dir.create(folder)
  on.exit(unlink(folder, recursive = TRUE))
  use(folder)
}

listed_files <- function(folder) as.character(readRDS(file.path(folder, "files.rds")))
