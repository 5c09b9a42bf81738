# Each call of the command takes a second or two, so each study answers several questions.

test_that("a data frame gives R's own t intervals, in the order of its levels, and can be shown", {
  need_workbench()
  set.seed(1)
  plans <- c("z \u017e\u4e2d", "$(a) | <b>", "NA")
  days <- expand.grid(day = 1:30, plan = factor(rev(plans), plans))
  days$wait <- rnorm(90, 10 * as.integer(days$plan))
  study <- expect_no_warning(wb_analyse(
    days, "wait", replication = "day", scenario = "plan", horizon = "terminating", confidence = 0.9,
    method = "replications", compare = list(baseline = plans[[1]]), decision = list(minimise = "wait")
  ))
  results <- as.data.frame(study)
  expect_identical(results$plan, factor(plans, plans))
  theirs <- vapply(split(days$wait, days$plan), function(x) t.test(x, conf.level = 0.9)$conf.int[[2]], 0)
  expect_equal(results$upper, unname(theirs), tolerance = 1e-12)
  expect_identical(as.data.frame(study, what = "contrasts")$plan, factor(plans[2:3], plans))
  expect_output(print(study), "90% interval")
  expect_output(print(summary(study)), plans[[2]], fixed = TRUE)

  withr::local_pdf(NULL)
  grDevices::dev.control("enable")
  plot(study)
  drawn <- vapply(grDevices::recordPlot()[[1]], function(step) toString(step[[2]][[1]]$name), "")
  expect_true("C_raster" %in% drawn)

  skip_if_not_installed("knitr")
  page <- knitr::knit_print(study, figures = FALSE)
  expect_match(page, "| Result | Estimate | Interval | Verdict |", fixed = TRUE)
  expect_match(page, "| Comparison | Change | Interval | Verdict |", fixed = TRUE)
  expect_match(page, "\nDecision")
  expect_match(page, "\n\n<!-- -->\n\n$")
  expect_match(page, "&#36;(a) &#124; &#60;b&#62;", fixed = TRUE)
})

test_that("a result that is not reliable gives a warning, and bad data an error", {
  need_workbench()
  set.seed(1)
  expect_warning(study <- wb_analyse(cumsum(rnorm(500))), "not reliable", class = "simworkbench_unreliable")
  expect_false(as.data.frame(study)$reliable)
  expect_error(wb_analyse(data.frame(wait = c(1, NA, 3)), "wait"), "row 2", class = "simworkbench_bad_input")
})

test_that("what failed or was not asked for is never passed over in silence", {
  need_workbench()
  set.seed(1)
  days <- expand.grid(day = 1:30, plan = c("a", "b"))
  days$wait <- rnorm(60)
  days$cost <- replace(rnorm(60), c(2, 40), NA)
  study <- suppressWarnings(wb_analyse(
    days, c("wait", "cost"), replication = "day", scenario = "plan", horizon = "terminating"
  ))
  expect_identical(as.data.frame(study)$reliable, c(TRUE, TRUE, FALSE, FALSE))
  expect_no_match(summary(study)$text, "--verbose", fixed = TRUE)
  expect_match(summary(study)$text, "row 40")
  expect_message(as.data.frame(study, what = "contrasts"), "`compare`")
  expect_warning(plot(study, file = withr::local_tempfile(fileext = ".svg")), "failed results of .*cost")
})

test_that("a spec is run, read and verified", {
  need_workbench()
  spec <- system.file("extdata", "queue.yaml", package = "simworkbench")
  out <- file.path(withr::local_tempdir(), "a b; $c")
  changes <- list(title = "a: 'b' #c", seed = 2)
  files <- wb_run(spec, out, set = changes)
  expect_setequal(files, list.files(out, recursive = TRUE, full.names = TRUE))
  study <- wb_read(files)
  expect_equal(study$results$title, changes$title)
  expect_equal(as.data.frame(study)$estimate, read.csv(file.path(out, "results.csv"))$estimate)
  expect_message(expect_true(wb_verify(spec, out, set = changes)), "matches")
  expect_error(wb_verify(spec, out), "difference", class = "simworkbench_changed")
})
