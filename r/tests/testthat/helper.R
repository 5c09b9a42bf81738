need_workbench <- function() {
  if (nzchar(Sys.getenv("WORKBENCH_REQUIRE_TOOLS"))) wb_command() else skip_if_not(wb_available(), "needs the workbench")
}

# A script that stands in for a program.
fake_program <- function(lines, path = tempfile()) {
  skip_on_os("windows")
  writeLines(c("#!/bin/sh", lines), path)
  Sys.chmod(path, "755")
  path
}

fitting_version <- paste0("echo workbench ", utils::packageVersion("simworkbench"))

# A workbench of the right version, which otherwise runs these lines.
local_fake_workbench <- function(lines, frame = parent.frame()) {
  command <- fake_program(c(sprintf("if [ \"$1\" = --version ]; then %s; exit; fi", fitting_version), lines))
  withr::local_options(simworkbench.command = command, .local_envir = frame)
}
