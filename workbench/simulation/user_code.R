# A user's R function: a model, or a witness to one of our results. Its file is read once.

loaded <- new.env()

function_in <- function(file, name) {
  if (is.null(loaded[[file]])) {
    source(file, encoding = "UTF-8")
    loaded[[file]] <- as.list(globalenv())
  }
  found <- loaded[[file]][[name]]
  if (!is.function(found)) stop(sprintf('%s has no function "%s"', basename(file), name), call. = FALSE)
  found
}

as_column <- function(x, name) {
  if (inherits(x, "difftime")) return(as.numeric(x, units = "secs"))
  if (inherits(x, c("POSIXt", "Date"))) return(as.numeric(as.POSIXct(x)))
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

respond <- function(request) {
  setwd(request$folder)
  own <- function_in(request$file, request$name)
  if (is.null(request$data)) {
    set.seed(request$seed)
    return(as_table(do.call(own, c(list(as.integer(request$seed)), request$parameters))))
  }
  as_answer(if ("confidence" %in% names(formals(own))) own(request$data, confidence = request$confidence) else own(request$data))
}
