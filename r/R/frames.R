# Data frames on their way to the workbench. workbench/cli/r_frames.py is the other half.

SECONDS_IN_DAY <- 86400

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
    coded("factor", as.character(x), as.character(levels(x)))
  } else if (is.character(x)) {
    coded("text", as.character(x))
  } else if (inherits(x, "integer64")) {
    coded("integer64", as.character(x))
  } else if (inherits(x, "POSIXct")) {
    column("timestamp", x, zone = zone_of(x))
  } else if (inherits(x, "Date")) {
    column("date", as.double(x) * SECONDS_IN_DAY)
  } else if (inherits(x, "difftime")) {
    if (units(x) != "secs") message(place, " is in ", units(x), ", and is analysed in seconds.")
    column("double", as.double(x, units = "secs"))
  } else {
    column(typeof(x), x)
  }
}

# The zone in which R shows these timestamps.
zone_of <- function(x) {
  zones <- c(attr(x, "tzone")[1], Sys.getenv("TZ"))
  zone <- if (any(nzchar(zones))) zones[nzchar(zones)][[1]] else suppressWarnings(Sys.timezone())
  if (is.na(zone)) "UTC" else unname(zone)
}

# Gives the scenarios and groups of the results the levels that they had in the data.
with_factors <- function(results, data) {
  for (name in names(Filter(is.factor, data))) {
    original <- data[[name]]
    for (heading in intersect(paste0(c("", "scenario.", "group.", "reference."), name), names(results))) {
      labels <- as.character(results[[heading]])
      if (all(is.na(labels) | labels %in% levels(original))) {
        results[[heading]] <- factor(labels, levels(original), ordered = is.ordered(original))
      }
    }
  }
  results
}
