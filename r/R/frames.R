# Data frames on their way to the workbench. workbench/cli/r_frames.py is the other half.

SECONDS_IN_DAY <- 86400
NA_LEVEL <- "<NA>" # as R prints the level that addNA() makes

as_frame <- function(data) {
  if (is.data.frame(data)) return(data)
  if (is.atomic(data) && is.null(dim(data)) && length(data) > 0) return(list2DF(list(value = data)))
  refuse(
    "`data` must be a data frame, a vector of numbers or the path of a file, not a ", class(data)[[1]], ". ",
    "Make it a data frame with a column that numbers the runs."
  )
}

write_frame <- function(data, path) {
  headings <- as_utf8(as.character(names(data)), "A column's name")
  if (anyNA(headings) || !all(nzchar(headings)) || anyDuplicated(headings)) {
    refuse("Each column needs a name of its own. Try names(data) <- make.names(names(data), unique = TRUE).")
  }
  columns <- Filter(Negate(is.null), unname(Map(as_column, as.list(data), headings)))
  if (length(columns) == 0 || nrow(data) == 0) refuse("`data` is empty. Check that the simulation gave some output.")
  saveRDS(columns, path, version = 2, compress = FALSE)
}

# Every column travels as doubles, with what is needed to give them their meaning again.
as_column <- function(x, name) {
  place <- paste0("The column \"", name, "\"")
  column <- function(kind, values, ...) list(name = name, kind = kind, values = as.double(values), ...)
  coded <- function(kind, labels, levels = unique(labels)) {
    levels <- levels[!is.na(levels)]
    column(kind, match(labels, levels), levels = as_utf8(levels, place))
  }
  if (inherits(x, "POSIXlt")) x <- as.POSIXct(x)
  if (!is.atomic(x) || NCOL(x) != 1 || is.complex(x) || is.raw(x)) {
    message(place, " is left out, since it does not hold one number or label for each row.")
    NULL
  } else if (is.factor(x)) {
    coded("factor", level_labels(x)[as.integer(x)], level_labels(x))
  } else if (is.character(x)) {
    coded("text", as.character(x))
  } else if (inherits(x, "integer64")) {
    coded("integer64", digits_of(x))
  } else if (inherits(x, "POSIXct")) {
    column("timestamp", x, zone = zone_of(x))
  } else if (inherits(x, "Date")) {
    column("date", as.double(x) * SECONDS_IN_DAY)
  } else if (inherits(x, "difftime")) {
    column(if (inherits(x, "hms")) "hms" else "double", unclass(x), unit = attr(x, "units"))
  } else if (inherits(x, c("Duration", "Period"))) {
    column("double", x, unit = "secs")
  } else {
    column(typeof(x), x)
  }
}

level_labels <- function(x) {
  labels <- as.character(levels(x))
  replace(labels, is.na(labels), make.unique(c(labels[!is.na(labels)], NA_LEVEL))[[sum(!is.na(labels)) + 1]])
}

# Without its package, as after readRDS(), an integer64 would be taken for a tiny double.
digits_of <- function(x, package = "bit64") {
  if (!requireNamespace(package, quietly = TRUE)) refuse("An integer64 needs the package bit64. Install it.")
  as.character(x)
}

# Gives each difftime the unit that the column of that name has in `other`.
in_units_of <- function(data, other) {
  for (name in intersect(names(data), names(other))) {
    if (inherits(data[[name]], "difftime") && inherits(other[[name]], "difftime")) {
      unit <- units(other[[name]])
      if (units(data[[name]]) != unit) data[[name]] <- as.difftime(as.double(data[[name]], units = unit), units = unit)
    }
  }
  data
}

# The zone in which R shows these timestamps.
zone_of <- function(x) {
  zones <- c(attr(x, "tzone")[1], Sys.getenv("TZ"))
  zone <- if (any(nzchar(zones))) zones[nzchar(zones)][[1]] else suppressWarnings(Sys.timezone())
  if (is.na(zone)) "UTC" else unname(zone)
}

# Gives the scenarios and groups of the results the types that they had in the data.
with_own_types <- function(results, data) {
  for (name in names(data)) {
    headings <- intersect(paste0(c("scenario.", "group.", "reference."), name), names(results))
    # If the name had to give way, the column that has it is one of our own.
    if (all(startsWith(headings, "reference."))) headings <- c(headings, intersect(name, names(results)))
    for (heading in headings) results[[heading]] <- like_column(results[[heading]], data[[name]])
  }
  results
}

like_column <- function(found, original) {
  if (is.factor(original)) {
    labels <- level_labels(original)
    known <- structure(seq_along(labels), levels = levels(original), class = class(original))
  } else if (inherits(original, "integer64")) {
    known <- unique(original)
    labels <- digits_of(known)
  } else {
    return(found)
  }
  if (is.numeric(found)) labels <- suppressWarnings(as.numeric(labels))
  places <- match(found, labels, incomparables = NA)
  if (identical(is.na(places), is.na(found))) known[places] else found
}
