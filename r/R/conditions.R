# Errors and warnings, with classes that a caller can catch.

fail <- function(kind, ..., fields = list()) {
  classes <- c(paste0("simworkbench_", kind), "simworkbench_error", "error", "condition")
  stop(structure(c(list(message = paste0(...), call = NULL), fields), class = classes))
}

refuse <- function(...) fail("bad_input", ...)

warn_if_unreliable <- function(study) {
  doubts <- study$shown$doubts
  if (length(doubts) > 0) {
    # A document shows the reasons with the study, and would not wrap them here.
    if (isTRUE(getOption("knitr.in.progress"))) doubts <- "Print the study to see why."
    text <- paste(c("Some results are not reliable.", doubts), collapse = "\n")
    warning(warningCondition(text, class = "simworkbench_unreliable"))
  }
}

# Remedies that name the command or its flags, and what takes their place in R.
R_TERMS <- c(
  "add --allow-code \\(in Python, allow_code=True\\)" = "give `allow_code = TRUE`",
  "`workbench (run|verify)`" = "`wb_\\1()`",
  "(?<= )--no-cache\\b" = "`cache = FALSE`",
  "(?<![^ \n])--(cache|out|scheduler|set|tolerance|workers)(?![\\w-])" = "`\\1`"
)

in_r_terms <- function(text) {
  for (pattern in names(R_TERMS)) text <- gsub(pattern, R_TERMS[[pattern]], text, perl = TRUE)
  text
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
