# The warm-up, given the cut that was chosen.

apply_warmup <- function(rows, tuning) {
  if (!is.null(tuning[["observations"]])) return(delete_first(rows, tuning[["observations"]]))
  cut <- if (is.null(tuning[["time"]])) ave(rows$time, rows$run, FUN = min) + tuning[["duration"]] else tuning[["time"]]
  if (is.null(rows[["duration"]])) return(rows[rows$time >= cut, ])
  end <- rows$time + rows$duration
  keep <- rows$time >= cut | end > cut
  rows$duration <- ifelse(rows$time < cut, rows$duration - (cut - rows$time), rows$duration)
  rows$time <- pmax(rows$time, cut)
  rows[keep, ]
}
