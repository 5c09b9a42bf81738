# Errors and warnings, with classes that a caller can catch.

fail <- function(kind, ..., fields = list()) {
  classes <- c(paste0("simworkbench_", kind), "simworkbench_error", "error", "condition")
  stop(structure(c(list(message = paste0(...), call = NULL), fields), class = classes))
}

refuse <- function(...) fail("bad_input", ...)

warn_if_unreliable <- function(study) {
  doubts <- study$shown$doubts
  if (length(doubts) > 0) {
    text <- paste(c("Some results are not reliable.", doubts), collapse = "\n")
    warning(warningCondition(text, class = "simworkbench_unreliable"))
  }
}

is_text <- function(x) is.character(x) && length(x) == 1 && !is.na(x) && nzchar(x)

as_path <- function(x, argument) {
  if (!is_text(x)) refuse("`", argument, "` must be one path.")
  path.expand(as.character(x))
}

as_flag <- function(x, argument) {
  if (!isTRUE(x) && !isFALSE(x)) refuse("`", argument, "` must be TRUE or FALSE.")
  isTRUE(x)
}
