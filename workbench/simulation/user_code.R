# A user's R function: a model, or a witness to one of our results. Its file is read once.

loaded <- new.env()

# As UTF-8. source() would stop reading at the first character that does not suit its encoding, with only a warning.
text_of <- function(file) {
  bytes <- readBin(file, "raw", file.size(file))
  is_utf16 <- paste(bytes[1:2], collapse = "") %in% c("fffe", "feff")
  for (encoding in if (is_utf16) "UTF-16" else c("UTF-8", "CP1252", "latin1")) {
    text <- iconv(list(bytes), encoding, "UTF-8")
    if (!is.na(text) && validUTF8(text)) return(gsub("\r\n?", "\n", sub(paste0("^", intToUtf8(0xFEFF)), "", text)))
  }
  stop(sprintf("%s cannot be read as text. Save it as UTF-8", basename(file)), call. = FALSE)
}

function_in <- function(file, name) {
  if (is.null(loaded[[file]])) {
    source(exprs = parse(text = text_of(file), srcfile = basename(file), keep.source = FALSE, encoding = "UTF-8"))
    loaded[[file]] <- list(objects = as.list(globalenv()), generators = RNGkind())
  }
  # Each call starts with the generators that the file chose, whatever an earlier call switched to.
  suppressWarnings(do.call(RNGkind, as.list(loaded[[file]]$generators)))
  found <- loaded[[file]]$objects[[name]]
  if (!is.function(found)) stop(sprintf('%s has no function "%s"', basename(file), name), call. = FALSE)
  found
}

as_column <- function(x, name) {
  if (inherits(x, "difftime")) return(as.numeric(x, units = "secs"))
  if (inherits(x, c("POSIXt", "Date"))) {
    x <- as.POSIXct(x)
    return(.POSIXct(as.numeric(x), attr(x, "tzone")[1]))
  }
  if (is.ordered(x)) return(ordered(enc2utf8(as.character(x)), enc2utf8(levels(x))))
  if (is.factor(x) || is.character(x)) return(enc2utf8(as.character(x)))
  if (!is.numeric(x) && !is.logical(x) || !is.null(dim(x))) stop(sprintf('"%s" does not hold single numbers, text or truth values', name), call. = FALSE)
  if (is.logical(x)) as.vector(x) else as.numeric(x)
}

as_table <- function(result) {
  if (is.null(result)) stop("it returned NULL; return a number, a vector, a list or a data frame", call. = FALSE)
  if (is.matrix(result)) {
    if (is.null(colnames(result))) colnames(result) <- paste0("column_", seq_len(ncol(result)))
    result <- as.data.frame(result)
  }
  # A vector with distinct names is one row of results.
  if (!is.list(result)) result <- if (is.null(names(result)) || anyDuplicated(names(result))) list(value = result) else as.list(result)
  if (is.null(names(result)) || !all(nzchar(names(result)))) stop("every entry of the list that it returns needs a name", call. = FALSE)
  setNames(Map(as_column, result, names(result)), enc2utf8(names(result)))
}

as_answer <- function(result) {
  if (inherits(result, "htest")) result <- list(estimate = result$estimate, lower = result$conf.int[1], upper = result$conf.int[2])
  result <- as.list(result)
  # c(estimate = x) is named "estimate.mean" if x has a name of its own.
  found <- lapply(setNames(nm = c("estimate", "lower", "upper")), function(name) unlist(result[grep(paste0("^", name, "($|[.])"), names(result))]))
  if (any(lengths(found) != 1) || !all(sapply(found, is.numeric))) stop("it must return the three numbers estimate, lower and upper, by name", call. = FALSE)
  lapply(found, as.numeric)
}

check_inputs <- function(model, inputs) {
  takes <- names(formals(model))
  unknown <- setdiff(inputs, takes)
  if (length(unknown) && !"..." %in% takes) stop(sprintf('the model takes no input "%s". It takes %s.', unknown[1], toString(takes)), call. = FALSE)
}

respond <- function(request) {
  setwd(request$folder)
  own <- function_in(request$file, request$name)
  if (is.null(request$data)) {
    check_inputs(own, unlist(request$inputs))
    set.seed(request$seed)
    return(as_table(do.call(own, c(list(as.integer(request$seed)), request$parameters))))
  }
  as_answer(if ("confidence" %in% names(formals(own))) own(request$data, confidence = request$confidence) else own(request$data))
}
