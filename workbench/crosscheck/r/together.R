# Checking the points of a long curve as one array. A method that can do so has two more functions:
# joins_<method>(tuning) says whether a job may join, and together_<method>(samples, tuning) gives a column of numbers for each.

fewest_together <- 12

# Jobs of one kind can be checked together. It is NA for a job that must go alone.
kind_of <- function(job) {
  tuning <- job[["tuning"]]
  joins <- get0(paste0("joins_", job[["method"]]))
  is_plain <- !is.null(tuning[["shaping"]]) && !length(tuning[["transforms"]]) && is.null(c(tuning[["adjustment"]], tuning[["batch_allowance"]]))
  if (is_plain && !is.null(joins) && joins(tuning)) paste(job[["method"]], tuning[["declared"]], tuning[["family"]]) else NA_character_
}

# The checks of each job, or NULL where it must go alone. The first of a kind always does, so that a package's own function
# confirms the method. So do all if anything goes wrong, which then shows at the job that caused it.
answers_together <- function(jobs) {
  answers <- vector("list", length(jobs))
  for (alike in split(seq_along(jobs), vapply(jobs, kind_of, ""))) if (length(alike) > fewest_together) {
    answers[alike[-1]] <- tryCatch(checks_of_array(jobs[alike[-1]]), condition = function(e) list(NULL))
  }
  answers
}

checks_of_array <- function(jobs) {
  method <- jobs[[1]][["method"]]
  tuning <- with_level(jobs[[1]][["tuning"]])
  samples <- lapply(jobs, function(job) shaped(job[["tuning"]][["shaping"]]))
  found <- rbind(get(paste0("together_", method))(samples, tuning), confidence = tuning[["confidence"]])
  of_shaping <- check_of_shaping(samples[[1]])
  of_numbers <- check("R, from the formula", "the estimate and its interval", own = TRUE, list())
  Map(function(job, rows, k) {
    if (anyNA(found[, k])) return(NULL)
    rows$position <- position_in_run(rows)
    keep_fit(as.list(found[, k]), NULL, method, rows, job[["tuning"]])
    list(replace(of_shaping, "values", list(sample_size(rows))), replace(of_numbers, "values", list(found[, k])))
  }, jobs, samples, seq_along(jobs))
}
