# A Python environment that only this package uses.

private_folder <- function() file.path(tools::R_user_dir("simworkbench", "data"), "environment")

private_program <- function(name) file.path(private_folder(), if (on_windows()) "Scripts" else "bin", name)

wb_install <- function(from = ".", extras = c("excel", "netcdf", "rds"), python = NULL) {
  requirement <- as_requirement(from, extras)
  python <- find_python(python)
  message("Installing the workbench into ", private_folder(), ". This can take a few minutes.")
  session$fitting <- character()
  install_step(python, c("-m", "venv", private_folder()), "On Debian or Ubuntu, install python3-venv.")
  install_step(
    find_program(private_program("python")), c("-m", "pip", "install", "--quiet", "--upgrade", requirement),
    "Check `from`, and that pip can reach its packages."
  )
  command <- find_program(private_program("workbench"))
  if (is.null(command)) fail("failed", "What was installed has no workbench command. Check `from`.")
  check_version(command)
  if (find_command() != command) {
    message("To use it, unset the option simworkbench.command and the variable WORKBENCH_COMMAND.")
  }
  invisible(command)
}

as_requirement <- function(from, extras) {
  if (!is_text(from)) refuse("`from` must be the project's folder or git URL.")
  extras <- if (length(extras) > 0) paste0("[", paste(extras, collapse = ","), "]") else ""
  from <- sub("^([[:alnum:]_.-]+@[[:alnum:].-]+):", "ssh://\\1/", from) # git's short form, user@host:path
  from <- sub("file:///", "file://localhost/", from, fixed = TRUE) # older pips insist on a host
  if (grepl("^(git[+])?(https?|ssh|git|file)://", from)) {
    return(paste0("simulation-workbench", extras, " @ git+", sub("^git[+]", "", from)))
  }
  if (!all(file.exists(file.path(from, c("pyproject.toml", "workbench"))))) {
    refuse("\"", from, "\" is neither the folder of Simulation Workbench nor a git URL. Give one of them as `from`.")
  }
  paste0(normalizePath(from, "/"), extras)
}

find_python <- function(given) {
  names <- if (is.null(given)) c("python3", "python", paste0("python3.", 14:11), "py") else as_path(given, "python")
  for (python in unlist(lapply(names, find_program))) {
    if (run_program(python, c("-c", "import sys; sys.exit(sys.version_info < (3, 11))"))$status == 0) return(python)
  }
  fail("not_installed", "Python 3.11 or later was not found. Install it, or give its path as `python`.")
}

install_step <- function(program, arguments, remedy) {
  done <- run_program(program, arguments)
  if (done$status != 0) fail("failed", "The installation failed. ", remedy, "\n", done$stdout, done$stderr)
}
