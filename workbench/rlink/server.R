# Answers requests with `respond`, which the other files define. Usage: Rscript server.R EXCHANGE FILE...

answer_in <- function(path, respond = get("respond", globalenv())) {
  reply <- tryCatch(list(value = respond(readRDS(path))), error = function(e) list(error = enc2utf8(conditionMessage(e))))
  saveRDS(reply, path, compress = FALSE, version = 2)
}

# Kept apart from the global environment, which a user's code may fill or clear.
if (length(commandArgs(TRUE))) local({
  arguments <- commandArgs(TRUE)
  answer <- answer_in
  own <- new.env(parent = globalenv())
  for (file in arguments[-1]) sys.source(file, own)
  asked <- function() { # opened each time, since a user's code may close every connection
    requests <- file("stdin", "r")
    on.exit(close(requests))
    length(readLines(requests, 1)) > 0
  }
  while (asked()) {
    answer(arguments[1], own$respond)
    while (sink.number()) sink()
    cat("\n<<workbench: answered>>\n")
    flush(stdout())
  }
})
