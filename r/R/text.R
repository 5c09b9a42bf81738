# Text, and the keys of a spec, on their way to and from the workbench.

read_text <- function(path) {
  text <- rawToChar(readBin(path, "raw", file.size(path)))
  iconv(text, "UTF-8", "UTF-8", sub = "byte")
}

write_text <- function(text, path) writeBin(charToRaw(text), path)

as_utf8 <- function(text, place) {
  # Under the C locale, as in many containers, R does not know that its text is UTF-8.
  is_unmarked <- Encoding(text) %in% c("unknown", "bytes")
  is_legacy <- !l10n_info()[["UTF-8"]] && !Sys.getlocale("LC_CTYPE") %in% c("C", "POSIX")
  if (!is_legacy && any(is_unmarked)) Encoding(text[is_unmarked]) <- "UTF-8"
  text <- enc2utf8(text)
  if (!all(validUTF8(text))) {
    refuse(place, " holds text in an unknown encoding. Convert it, as with iconv(x, \"latin1\", \"UTF-8\").")
  }
  text
}

# Named lists and vectors become mappings, other lists and longer vectors become lists, and the rest single values.
as_json <- function(x, key = "") {
  if (is.null(x)) return("null")
  if (inherits(x, "POSIXlt")) x <- as.POSIXct(x)
  if (is.data.frame(x) || !(is.list(x) || is.atomic(x))) {
    refuse(
      "`", key, "` cannot be a ", class(x)[[1]], ". Give text, numbers, TRUE or FALSE, or a list of them. ",
      "Put a column or an expression in quotes."
    )
  }
  if (!is.null(names(x))) return(json_mapping(x, key))
  if (is.atomic(x) && length(x) == 1) return(json_value(x, key))
  items <- vapply(seq_along(x), function(place) as_json(x[[place]], key), "")
  paste0("[", paste(items, collapse = ","), "]")
}

json_mapping <- function(x, key) {
  keys <- names(x)
  if (anyNA(keys) || !all(nzchar(keys))) refuse("Name every item of `", key, "`, or none.")
  if (anyDuplicated(keys)) refuse("`", keys[[anyDuplicated(keys)]], "` is given twice. Remove one.")
  items <- vapply(keys, function(name) paste0(json_value(name, key), ":", as_json(x[[name]], name)), "")
  paste0("{", paste(items, collapse = ","), "}")
}

json_value <- function(x, key) {
  if (is.na(x)) refuse("`", key, "` is NA. Give it a value, or leave it out.")
  if (is.logical(x)) return(if (x) "true" else "false")
  if (inherits(x, "difftime")) x <- as.numeric(x, units = "secs")
  if (inherits(x, "integer64")) return(digits_of(x))
  # Seventeen digits give the very same double back.
  if (is.numeric(x)) return(sub("Inf", "Infinity", sprintf("%.17g", as.double(x)), fixed = TRUE))
  # format() cuts the seconds off instead of rounding them, hence the half microsecond.
  if (inherits(x, "POSIXct")) x <- format(x + 5e-7, "%Y-%m-%d %H:%M:%OS6%z")
  text <- as_utf8(as.character(x), paste0("`", key, "`"))
  as.character(jsonlite::toJSON(text, auto_unbox = TRUE))
}

# A list of changes to a spec, as the command's KEY=VALUE. JSON is also YAML.
as_overrides <- function(set) {
  if (length(set) > 0 && (is.null(names(set)) || !all(nzchar(names(set))))) {
    refuse("Name each item of `set`, as in set = list(seed = 2, sources.queue.length = 1e6).")
  }
  vapply(seq_along(set), function(place) paste0(names(set)[[place]], "=", as_json(set[[place]], "set")), "")
}
