"""Findings that several estimators share."""

from workbench.results.findings import Kind

ESTIMATING = (
    Kind(
        "constant",
        "Nothing varies, so the interval has no width.",
        "Simulate more, or check the seed and the column.",
        cured_by="either",
    ),
    Kind(
        "runs_agree",
        "Many runs all, or nearly all, gave one value. The message says how often others might not.",
        always_shown=True,
    ),
    Kind(
        "few_events",
        "The output leaves its usual value too seldom.",
        "Simulate as much more as the message says.",
        cured_by="either",
    ),
    Kind(
        "few_replications",
        "There are too few runs for this method, or to see skew.",
        "Make more runs.",
        cured_by="either",
    ),
    Kind(
        "not_normal",
        "Run or batch means are not normal. It is a warning if their skew misleads a symmetric interval.",
        "Set `interval: adjusted`, or use more runs or longer batches.",
        cured_by="either",
    ),
    Kind(
        "too_short",
        "The output spans too few of its own memory lengths.",
        "Run as much longer as the message says.",
        cured_by="either",
    ),
    Kind(
        "no_steady_state",
        "The output keeps rising, falling or settling, or it follows seasons.",
        "Check that the model is stable, and run much longer. For a set period, use `horizon: terminating`.",
        cured_by="length",
    ),
    Kind(
        "warmup_too_short",
        "What is kept still starts at another level, by enough to move the estimate.",
        "Delete a longer warm-up, or run longer.",
        cured_by="length",
    ),
    Kind(
        "runs_disagree",
        "Run means differ by much more than their own variation explains.",
        "Check that the runs have the same settings, and run longer.",
        cured_by="length",
    ),
    Kind(
        "short_batches",
        "Batches or lags are short against the memory of the output.",
        "Use the size that the message gives, or `auto`.",
        cured_by="length",
    ),
    Kind(
        "correlated_batches",
        "Neighbouring batches are correlated.",
        "Use fewer, longer batches, or run longer.",
        cured_by="length",
    ),
    Kind(
        "negative_variance",
        "The variance estimate is not positive, so its uncorrected form was used.",
        "Use more batches, or `auto`.",
        cured_by="length",
    ),
    Kind(
        "unequal_variances",
        "The scatter is not what the regression assumes, so the standard error is approximate.",
        "Use longer runs or batches.",
    ),
    Kind("atom", "Many values are exactly equal.", "For `density`, set `lower_bound`."),
    Kind("not_a_number", "The method gave no number.", "Check the size and scale of the data, or use another method."),
    Kind("simultaneous", "The interval was widened so that it holds together with others."),
    Kind("precision_met", "The interval is as narrow as `precision` asks."),
    Kind(
        "precision_not_met",
        "The interval is wider than `precision` asks.",
        "Simulate as much as the message says.",
        always_shown=True,
    ),
    Kind(
        "precision_near_zero",
        "The interval includes zero, so no relative precision is sure.",
        "Ask for an absolute precision.",
        always_shown=True,
    ),
    Kind("precision_unknown", "The interval is unbounded, so what the precision needs is unknown.", "Make more runs."),
    Kind(
        "undeclared_horizon",
        "Deleting a warm-up changed the answer. It is a warning, unless the cut is a small part of long runs.",
        "Set `horizon`.",
        always_shown=True,
    ),
    Kind(
        "runs_too_short",
        "Each run ends before it settles, so their mean is biased however many there are.",
        "Make each run longer, or set `horizon: terminating`.",
        cured_by="length",
    ),
    Kind("long_memory", "The variance keeps growing with the batch size.", "Make 20 or more independent runs."),
    Kind(
        "dominant_event",
        "One rare peak makes up most of the variance. Among runs it is a note, unless the peak is vast.",
        "Simulate 4 times as much.",
        cured_by="either",
    ),
    Kind(
        "heavy_tail",
        "Rare, extreme values carry the mean, so no kind of interval holds.",
        "Report a quantile or a share, or change the model so that it samples the extremes more often.",
    ),
    Kind("binomial", "Each run gave a yes or a no, so the interval is binomial."),
    Kind(
        "repeated_value",
        "The value is the same on every row of a run, and runs differ in their number of rows.",
        "Use `first(...)`, which counts each run once.",
        acceptable=True,
    ),
    Kind(
        "unused_acceptance",
        "`accept` names a finding that did not occur.",
        "Remove it from `accept`.",
        always_shown=True,
    ),
    Kind(
        "separate_estimates",
        "A quantile and then a mean in one chain are two estimates from the same rows.",
        "For the mean of each run's quantile, use `value: quantile(x, p)`.",
        always_shown=True,
    ),
)
