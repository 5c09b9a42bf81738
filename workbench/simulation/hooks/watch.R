# Logs the files that R opens, in the lines that sitecustomize.py describes.
# R runs this at its start, even with --vanilla, because R_TESTS names it. Only the base package is there by then.

local({
  log <- Sys.getenv("WORKBENCH_WATCH")
  connect <- file
  record <- function(name, mode) tryCatch({
    if (!is.character(name) || length(name) != 1 || name %in% c("", "stdin", "clipboard")) return()
    path <- path.expand(name)
    if (!grepl("^([/\\\\]|[A-Za-z]:)", path)) path <- file.path(getwd(), path)
    if (any(startsWith(path, paste0(c(R.home(), .libPaths()), "/")))) return()
    changed <- if (file.exists(path)) as.numeric(file.mtime(path)) else 0
    stream <- connect(log, "ab")
    on.exit(close(stream))
    # A connection that is opened later may be for either use.
    use <- if (grepl("[wa]", mode)) "w" else if (nzchar(mode) && !grepl("+", mode, fixed = TRUE)) "r" else "?"
    writeLines(sprintf("%s\t%.6f\t%s", use, changed, enc2utf8(path)), stream, useBytes = TRUE)
  }, error = function(e) NULL, warning = function(w) NULL)

  # source(), read.csv(), readRDS(), load(), scan() and their kin all go through these.
  if (file.exists(log)) for (name in c("file", "gzfile", "bzfile", "xzfile")) {
    watched <- get(name, baseenv())
    body(watched) <- call("{", quote(description), as.call(list(record, quote(description), quote(open))), body(watched))
    unlockBinding(name, baseenv())
    assign(name, watched, baseenv())
    lockBinding(name, baseenv())
  }
})
