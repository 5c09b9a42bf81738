test_that("lists and vectors become the mappings and lists of a spec", {
  keys <- list(a = c(x = 1), b = c("p", "q"), c = list(2L), d = TRUE, e = factor("f"), g = as.difftime(2, units = "mins"))
  expect_equal(as_json(keys), '{"a":{"x":1},"b":["p","q"],"c":[2],"d":true,"e":"f","g":120}')
  expect_identical(jsonlite::parse_json(as_json(0.1 + 0.2)), 0.1 + 0.2)
  expect_equal(as_json(as.POSIXct("2025-07-01 09:00:00.1", tz = "Europe/Prague")), '"2025-07-01 09:00:00.100000+0200"')
})

test_that("arguments that cannot be sent are refused", {
  visits <- data.frame(wait = 1:3)
  expect_error(wb_analyse(visits, "wait", "run"), "Name every argument", class = "simworkbench_bad_input")
  expect_error(wb_analyse(visits, "wait", by = NA), "`by` is NA")
  expect_error(wb_analyse(visits, "wait", by = "a", by = "b"), "given twice")
  expect_error(wb_analyse(visits, "wait", where = ~ wait > 1), "cannot be a formula")
  expect_error((function(v) wb_analyse(visits, v))(wait), "in quotes", class = "simworkbench_bad_input")
  expect_error(wb_analyse(data.frame(end = 1, start = 0), end - start), "in quotes")
  expect_error(wb_analyse(visits, stop("mine")), "^mine$", class = "simpleError")
  expect_error(wb_analyse(matrix(1:4, 2)), "must be a data frame")
  expect_error(wb_analyse(cbind(visits, visits), "wait"), "name of its own")
  expect_error(wb_analyse(visits[0, , drop = FALSE], "wait"), "is empty")
  expect_error(wb_run("a.yaml", allow_code = "yes"), "TRUE or FALSE")
})

test_that("text stays text in Markdown", {
  expect_equal(markdown_text("a|b <i> $x$ \\(\n*y* (95%)"), "a&#124;b &#60;i&#62; &#36;x&#36; &#92;( &#42;y&#42; (95%)")
  expect_equal(markdown_prose("Set `a = $1` *, not `{{b}}`"), "Set `a = $1` &#42;, not &#96;&#123;&#123;b&#125;&#125;&#96;")
})

test_that("a document gets a short warning, since the study gives the reasons", {
  study <- list(shown = list(doubts = "Too few runs."))
  expect_warning(warn_if_unreliable(study), "Too few runs")
  withr::local_options(knitr.in.progress = TRUE)
  expect_warning(warn_if_unreliable(study), "reliable.\nPrint the study to see why.$")
})

test_that("groups get their own types back", {
  kinds <- addNA(factor(c("a", NA)))
  expect_identical(like_column(c("a", "<NA>"), kinds), kinds)
  expect_identical(like_column(c(1e5, NA), factor(c(1L, 100000L))), factor(c(100000L, NA), c(1L, 100000L)))
  expect_match(with_advice_on_na('column "kind"', list(kind = NA), list(by = "kind")), "addNA")
  skip_if_not_installed("bit64")
  ids <- getExportedValue("bit64", "as.integer64")(c("9007199254740992", "9007199254740993"))
  expect_identical(as.character(like_column("9007199254740993", ids)), "9007199254740993")
  expect_equal(as_json(ids[2]), "9007199254740993")
})
