# A study in R Markdown and Quarto. It is plain Markdown, so that it suits HTML, PDF and Word alike.

ON_SCREEN_DPI <- 110
# knitr drops blank lines at the end of a chunk, so the text after it would join the last paragraph.
END_OF_BLOCK <- "<!-- -->"

knit_print.simworkbench_study <- function(x, ..., figures = TRUE) {
  shown <- x$shown
  # Experiments and long grids of single runs are not in the table, so they are shown as printed.
  answer <- if (nrow(shown$table) > 0) markdown_table(shown$table)
  if (is.null(answer) || length(x$results$experiments) > 0) answer <- c(answer, markdown_code(shown$text))
  blocks <- c(
    answer, if (NROW(shown$contrasts) > 0) markdown_table(shown$contrasts),
    markdown_prose(c(shown$conclusions, shown$messages)), if (figures) markdown_figures(x), END_OF_BLOCK
  )
  knitr::asis_output(paste0("\n\n", paste(blocks, collapse = "\n\n"), "\n\n"))
}

# Punctuation becomes character references. Backslashes would not do: R Markdown reads \( as the start of a formula.
markdown_text <- function(text) {
  text <- gsub("[[:space:]]+", " ", as.character(text))
  marks <- gregexpr("[!-$&'*+/:-@\\[-`{-~]|^[-(]|-(?=-)", text, perl = TRUE)
  regmatches(text, marks) <- lapply(regmatches(text, marks), function(found) {
    sprintf("&#%d;", vapply(found, utf8ToInt, 0L))
  })
  text
}

# A message, in which backticks mark code. Quarto would act on {{ even there, so that stays plain text.
markdown_prose <- function(texts) {
  vapply(gsub("[[:space:]]+", " ", as.character(texts)), function(text) {
    pieces <- regmatches(text, gregexpr("`[^`]+`", text), invert = NA)[[1]]
    is_code <- seq_along(pieces) %% 2 == 0 & !grepl("{{", pieces, fixed = TRUE)
    paste(ifelse(is_code, pieces, markdown_text(pieces)), collapse = "")
  }, "", USE.NAMES = FALSE)
}

markdown_table <- function(table) {
  line <- function(cells) paste0("| ", do.call(paste, c(unname(cells), sep = " | ")), " |")
  # Pandoc shares the page out by the lengths of these rules.
  rules <- lapply(table, function(cells) paste0(":", strrep("-", max(nchar(cells), 8) + 2)))
  paste(c(line(as.list(names(table))), line(rules), line(lapply(table, markdown_text))), collapse = "\n")
}

markdown_code <- function(text) paste0(END_OF_BLOCK, "\n\n    ", gsub("\n", "\n    ", text, fixed = TRUE))

# The figures that the study asks for, or else a chart of each analysis.
markdown_figures <- function(study) {
  asked <- study$results$figures
  can_be_drawn <- any(vapply(study$results$analyses, function(item) is.null(item$error), TRUE))
  if (length(asked) == 0 && !can_be_drawn && length(study$results$experiments) == 0) return(NULL)
  pictures <- if (length(asked) > 0) as.list(names(asked)) else list(character())
  captions <- if (length(asked) > 0) vapply(asked, function(figure) toString(figure$caption), "") else ""

  numbers <- session$pictures + seq_along(pictures)
  session$pictures <- max(numbers)
  links <- knitr::fig_path(".png", number = paste0("study-", numbers))
  # As for knitr's own figures, a relative link starts from the document, not from where the chunk runs.
  base <- c(knitr::opts_knit$get("base.dir"), knitr::opts_knit$get("output.dir"), ".")[[1]]
  files <- ifelse(grepl("^(/|[A-Za-z]:|\\\\)", links), links, file.path(base, links))
  dir.create(dirname(files[[1]]), recursive = TRUE, showWarnings = FALSE)
  with_pictures(study, pictures, "png", function(paths) copy_pictures(paths, files))
  urls <- paste0(knitr::opts_knit$get("base.url"), links)
  sprintf("![%s](<%s>)%s", markdown_text(captions), urls, vapply(files, markdown_width, ""))
}

# A browser would show the picture at twice its size. Only pandoc understands a width.
markdown_width <- function(file) {
  if (!knitr::is_html_output(excludes = c("markdown", "gfm"))) return("")
  picture <- attr(png::readPNG(file, native = TRUE, info = TRUE), "info")
  sprintf('{width=%d style="max-width:100%%"}', round(ON_SCREEN_DPI * picture$dim[[1]] / picture$dpi[[1]]))
}
