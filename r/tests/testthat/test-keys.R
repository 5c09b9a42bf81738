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
  expect_error(wb_analyse(matrix(1:4, 2)), "must be a data frame")
  expect_error(wb_analyse(cbind(visits, visits), "wait"), "name of its own")
  expect_error(wb_analyse(visits[0, , drop = FALSE], "wait"), "is empty")
  expect_error(wb_run("a.yaml", allow_code = "yes"), "TRUE or FALSE")
})

test_that("text stays text in Markdown", {
  expect_equal(markdown_text("a|b <i> $x$ \\(\n*y* (95%)"), "a&#124;b &#60;i&#62; &#36;x&#36; &#92;( &#42;y&#42; (95%)")
})
