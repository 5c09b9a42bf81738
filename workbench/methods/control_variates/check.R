# Control variates and their regression diagnostics.

check_control_variates <- function(rows, tuning) {
  independent <- function(column) {
    if (length(unique(rows$run)) == 1) series_of(rows, tuning, column)[[1]] else run_means(rows, column)
  }
  remedy <- tuning[["remedy"]]
  y <- independent("value")
  # Standardised, with each control measured from its known mean, so that the intercept is the estimate.
  origin <- mean(y)
  unit <- sd(y)
  x <- sweep(sapply(tuning[["columns"]], independent), 2, tuning[["known"]])
  scales <- apply(x, 2, sd)
  x <- sweep(x, 2, scales, "/")
  n <- length(y)
  q <- ncol(x)
  every_row <- data.frame(y = (y - origin) / unit, x)
  data <- if (remedy != "batch") every_row else {
    as.data.frame(lapply(every_row, function(column) means_of(tail(column, tuning[["batches"]] * tuning[["batch_size"]]), tuning[["batch_size"]])))
  }
  fit <- lm(y ~ ., data)
  slopes <- coef(fit)[-1]
  answer <- function(estimate, std_error, df) t_interval(origin + unit * estimate, unit * std_error, df, tuning)
  from_rows <- function(values) answer(mean(values), sd(values) / sqrt(n), n - 1)
  # The intercept is read at the mean of every row, of which the batches may leave a few out.
  batch_pulls <- function() as.vector(dfbeta(fit) %*% c(1, colMeans(data[-1]) - colMeans(x)))
  left_out <- function() sweep(-dfbeta(fit), 2, coef(fit), "+")

  estimate <- switch(remedy,
    linear = check("stats::lm", "lm(y ~ I(controls - known)): the intercept", {
      answer(coef(fit)[[1]], sqrt(vcov(fit)[1, 1]), fit$df.residual)
    }),
    batch = check("stats::lm", "lm(y ~ I(controls - known)) on batch means", {
      offsets <- colMeans(x)
      variance <- sigma(fit)^2 * tuning[["batch_size"]] / n + offsets %*% vcov(fit)[-1, -1] %*% offsets
      answer(-sum(offsets * slopes), sqrt(variance), fit$df.residual)
    }),
    jackknife = check("stats::dfbeta", "pseudovalues from dfbeta(lm(...))", from_rows(coef(fit)[[1]] + (n - 1) * dfbeta(fit)[, 1])),
    splitting = check("stats::dfbeta", "y - controls %*% (slopes without the row), from dfbeta(lm(...))", {
      from_rows(data$y - rowSums(x * left_out()[, -1, drop = FALSE]))
    }),
    known_covariance = check("R, from the formula", "Nelson (1990), section 4", own = TRUE, {
      known <- matrix(unlist(tuning[["covariance"]]), q) / outer(scales, scales)
      variance <- ((n - 2) * sigma(fit)^2 + (q + 1) * var(data$y)) / (n * (n - 1))
      answer(-sum(colMeans(x) * solve(known, cov(x, data$y))), sqrt(variance), n - q - 1)
    }),
    bootstrap = check("stats::lm.fit", "lm.fit() on each of the same resamples", tolerance = 1e-6, {
      intercepts <- apply(matrix(tuning[["draws"]], nrow = n), 2, function(drawn) {
        refit <- lm.fit(cbind(1, x[drawn, , drop = FALSE]), data$y[drawn])
        if (refit$rank > q) refit$coefficients[[1]] else NA
      })
      answer(mean(intercepts, na.rm = TRUE), sd(intercepts, na.rm = TRUE), n - q - 1)
    })
  )
  part <- head(data, tuning[["diagnostic_rows"]])
  shown <- lm(y ~ ., part)
  checks <- list(
    estimate,
    check("stats::t.test", "t.test(y) for the crude mean; t.test(control, mu = known)", c(
      list(crude_estimate = mean(y), crude_std_error = unit * t.test(every_row$y)$stderr),
      if (remedy != "batch" || n == nrow(data) * tuning[["batch_size"]]) {
        numbered("control_mean_p", sapply(data[-1], function(control) t.test(control)$p.value))
      }
    )),
    check("stats::cooks.distance", "summary(fit)$r.squared; hatvalues(fit); cooks.distance(fit)", list(
      r_squared = summary(fit)$r.squared, max_leverage = max(hatvalues(shown)),
      max_cooks_distance = max(cooks.distance(shown)[hatvalues(shown) < 1 - 1e-10])
    )),
    if (q > 1) check("car::vif", "vif(fit)", numbered("vif", car::vif(shown)), tolerance = 1e-6),
    check("lmtest::bptest", "bptest(fit)", list(breusch_pagan_p = lmtest::bptest(shown)$p.value)),
    if (shown$df.residual > 2 && length(unique(round(fitted(shown), 10))) > 3) {
      check("lmtest::resettest", "resettest(fit, power = 2:3)", tolerance = 1e-6, {
        list(reset_p = lmtest::resettest(I(y / sd(fitted(shown))) ~ ., data = part)$p.value)
      })
    },
    normality_check(residuals(shown))
  )
  influences <- function() {
    whole <- lm(y ~ ., every_row)
    design <- model.matrix(whole)
    unit * n * as.vector(solve(crossprod(design), t(design))[1, ] * residuals(whole))
  }
  pseudovalues <- function() unit * (nrow(data) - 1) * if (remedy == "batch") batch_pulls() else dfbeta(fit)[, 1]
  structure(checks, units = influences, weights = rep(1, n), pseudovalues = pseudovalues, response = data$y, residual_df = fit$df.residual)
}
