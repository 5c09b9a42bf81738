test_that("the option comes before the variable, and that before the path", {
  folder <- normalizePath(withr::local_tempdir())
  programs <- lapply(file.path(folder, c("workbench", "b $(c); 'd'", "e")), fake_program, lines = fitting_version)
  withr::local_options(simworkbench.command = NULL)
  withr::local_envvar(PATH = folder, WORKBENCH_COMMAND = NA, R_USER_DATA_DIR = folder)
  expect_equal(wb_command(), programs[[1]])
  withr::local_envvar(WORKBENCH_COMMAND = programs[[2]])
  expect_equal(wb_command(), programs[[2]])
  withr::local_options(simworkbench.command = programs[[3]])
  expect_equal(wb_command(), programs[[3]])
})

test_that("a command that is missing or does not fit says what to do", {
  withr::local_options(simworkbench.command = NULL)
  withr::local_envvar(PATH = tempfile(), WORKBENCH_COMMAND = NA, R_USER_DATA_DIR = tempfile())
  expect_error(wb_command(), "wb_install", class = "simworkbench_not_installed")
  expect_false(expect_no_warning(wb_available()))
  expect_no_warning(expect_error(wb_run("a.yaml"), "^The workbench command was not found"))
  options(simworkbench.command = tempfile())
  expect_error(wb_command(), "no such program")
  options(simworkbench.command = fake_program("echo workbench 0.1.0"))
  expect_no_warning(expect_error(wb_run("a.yaml"), "version 0.1, but.*wb_install"))
  expect_false(expect_no_warning(wb_available()))
  options(simworkbench.command = fake_program("echo workbench 99.0.0"))
  expect_error(wb_command(), "Install the R package again")
  options(simworkbench.command = fake_program("echo MySQL Workbench"))
  expect_error(wb_command(), "not a working Simulation Workbench")
})

test_that("notices become messages, and a failure keeps its words", {
  local_fake_workbench(c("echo 'note: Reused 3.' >&2", "echo 'error: No such key.' >&2", "exit 2"))
  expect_message(expect_error(wb_run("a.yaml"), "^No such key.$", class = "simworkbench_bad_input"), "Reused 3")
  local_fake_workbench("exit 9")
  expect_error(wb_run("a.yaml"), "status 9", class = "simworkbench_failed")
})

test_that("the command gets the user's library path, and not R's", {
  local_fake_workbench(c("echo \"[$LD_LIBRARY_PATH]\" >&2", "exit 2"))
  skip_if_not(nzchar(libraries_of_r()))
  withr::local_envvar(LD_LIBRARY_PATH = paste(libraries_of_r(), libraries_of_r(), "/mine", sep = ":"))
  expect_error(wb_run("a.yaml"), "[/mine]", fixed = TRUE)
  withr::local_envvar(LD_LIBRARY_PATH = libraries_of_r())
  expect_error(wb_run("a.yaml"), "[]", fixed = TRUE)
})

test_that("interrupting R ends the run", {
  record <- tempfile()
  local_fake_workbench(c(paste("echo $$ >", shQuote(record)), "sleep 0.3", paste("kill -INT", Sys.getpid()), "exec sleep 60"))
  expect_equal(tryCatch(wb_run("a.yaml"), interrupt = function(condition) "interrupted"), "interrupted")
  expect_false(tools::pskill(as.integer(readLines(record)), 0))
})

test_that("wb_install makes an environment, whose command is then found", {
  folder <- normalizePath(withr::local_tempdir())
  withr::local_options(simworkbench.command = NULL)
  withr::local_envvar(WORKBENCH_COMMAND = NA, R_USER_DATA_DIR = folder)
  python <- fake_program(c(
    "if [ \"$2\" = venv ]; then mkdir -p \"$3/bin\"; cp \"$0\" \"$3/bin/python\"; fi",
    paste("if [ \"$2\" = pip ]; then echo \"$6\" > \"$0.asked\"; cp", fake_program(fitting_version), "\"${0%/*}/workbench\"; fi")
  ))
  expect_message(command <- wb_install("file:///project.git@v1", extras = "rds", python = python), "Installing")
  expect_true(startsWith(command, folder))
  expect_equal(wb_command(), command)
  expect_equal(readLines(file.path(dirname(command), "python.asked")), "simulation-workbench[rds] @ git+file://localhost/project.git@v1")
  expect_error(wb_install(folder), "neither the folder", class = "simworkbench_bad_input")
  expect_error(wb_install("file:///project.git", python = fake_program("exit 1")), "Python 3.11")
})
