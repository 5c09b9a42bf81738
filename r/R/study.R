# A study, and the ways to look at one. It holds all its results, so it can be saved or cached.

read_study <- function(folder) {
  frame <- function(name) if (file.exists(file.path(folder, name))) readRDS(file.path(folder, name)) else data.frame()
  json <- read_text(file.path(folder, "results.json"))
  parts <- list(
    estimates = with_failures_unreliable(frame("results.rds")),
    contrasts = frame("contrasts.rds"),
    results = jsonlite::parse_json(
      json, simplifyVector = TRUE, simplifyDataFrame = FALSE, simplifyMatrix = FALSE, bigint_as_char = TRUE
    ),
    shown = readRDS(file.path(folder, "shown.rds")),
    json = json
  )
  structure(parts, class = "simworkbench_study")
}

with_failures_unreliable <- function(estimates) {
  estimates$reliable <- seq_len(nrow(estimates)) %in% which(as.logical(estimates[["reliable"]]))
  estimates
}

print.simworkbench_study <- function(x, ...) {
  writeLines(x$shown$text)
  invisible(x)
}

summary.simworkbench_study <- function(object, ...) {
  structure(list(text = object$shown$full_text), class = "simworkbench_summary")
}

print.simworkbench_summary <- function(x, ...) {
  writeLines(x$text)
  invisible(x)
}

as.data.frame.simworkbench_study <- function(x, row.names = NULL, optional = FALSE, ...,
                                             what = c("estimates", "contrasts")) {
  what <- match.arg(what)
  if (what == "contrasts" && nrow(x$contrasts) == 0) {
    message("This study has no contrasts. Ask for them with `compare`, as in compare = list(best = \"lowest\").")
  }
  as.data.frame(x[[what]], row.names = row.names)
}

plot.simworkbench_study <- function(x, y = character(), ..., file = NULL) {
  if (...length() > 0) refuse("A study's plot takes only names and `file`. Set titles and labels under `figures`.")
  if (!is.character(y)) refuse("Give the names of analyses or figures as text.")
  if (is.null(file)) {
    with_pictures(x, list(y), "png", function(paths) show_picture(png::readPNG(paths, native = TRUE)))
  } else {
    file <- as_path(file, "file")
    format <- tolower(tools::file_ext(file))
    if (!format %in% c("pdf", "svg", "png")) refuse("`file` must end in .pdf, .svg or .png.")
    with_pictures(x, list(y), format, function(paths) copy_pictures(paths, file))
  }
  warn_if_left_out(x, y)
  invisible(x)
}

warn_if_left_out <- function(study, names) {
  is_asked <- function(item) length(names) == 0 || any(c(item$name, item$value, item$label) %in% names)
  failed <- Filter(function(item) !is.null(item$error) && is_asked(item), study$results$analyses)
  failed <- unique(vapply(failed, function(item) item$name, ""))
  if (length(failed) > 0) {
    text <- paste0("The plot leaves out the failed results of ", toString(failed), ". Print the study to see why.")
    warning(warningCondition(text, class = "simworkbench_unreliable"))
  }
}

# Has the workbench draw a picture for each vector of names, and gives their files to `use`.
with_pictures <- function(study, pictures, format, use) {
  with_folder(function(folder) {
    write_text(study$json, file.path(folder, "results.json"))
    stop_if_failed(ask(folder, "draw", pictures = lapply(unname(lapply(pictures, unname)), as.list), format = format))
    use(listed_files(folder))
  })
}

show_picture <- function(picture) {
  before <- graphics::par(mar = rep(0, 4))
  on.exit(graphics::par(before))
  graphics::plot.new()
  graphics::plot.window(c(0, ncol(picture)), c(0, nrow(picture)), xaxs = "i", yaxs = "i", asp = 1)
  graphics::rasterImage(picture, 0, 0, ncol(picture), nrow(picture))
}

copy_pictures <- function(from, to) {
  if (!all(suppressWarnings(file.copy(from, to, overwrite = TRUE)))) {
    fail("failed", to[[1]], " could not be written. Check that its folder exists, and that you may write there.")
  }
}
