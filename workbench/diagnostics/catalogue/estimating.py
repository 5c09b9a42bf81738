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
        "All or nearly all of many runs gave the same value. The message says what share of runs could still differ.",
        always_shown=True,
    ),
    Kind(
        "few_events",
        "The result rests on a rare event, which happened too seldom to show how common or how large it is.",
        "Simulate as much more as the message says.",
        cured_by="either",
    ),
    Kind(
        "few_replications",
        "There are too few runs for this method, or too few to show whether some runs give extreme results.",
        "Make more runs.",
        cured_by="either",
    ),
    Kind(
        "not_normal",
        "The means of the runs or batches do not follow a bell curve. This is a warning if they are so skewed that a "
        "textbook interval would miss too often.",
        "Set `interval: adjusted`, or use more runs or longer batches.",
        cured_by="either",
    ),
    Kind(
        "too_short",
        "Neighbouring values are so alike that the output is worth only a few independent observations.",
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
        "After the warm-up, the output still starts higher or lower than it goes on, by enough to move the estimate.",
        "Delete a longer warm-up, or run longer.",
        cured_by="length",
    ),
    Kind(
        "runs_disagree",
        "The runs settle at different levels, further apart than the ups and downs within each can explain.",
        "Check that the runs have the same settings, and run longer.",
        cured_by="length",
    ),
    Kind(
        "short_batches",
        "Values stay alike for longer than the batch size or `lags` allows for, so the interval is too narrow.",
        "Use the size that the message gives, or `auto`.",
        cured_by="length",
    ),
    Kind(
        "correlated_batches",
        "Neighbouring batches are alike, though the method takes them as independent, so the interval is too narrow.",
        "Use fewer, longer batches, or run longer.",
        cured_by="length",
    ),
    Kind(
        "negative_variance",
        "The method's estimate of the variance came out as zero or less, so the interval uses a simpler one.",
        "Use more batches, or `auto`.",
        cured_by="length",
    ),
    Kind(
        "unequal_variances",
        "Some runs or batches vary more than the method assumes, or less, so the width of the interval is only "
        "approximate.",
        "Use longer runs or batches.",
    ),
    Kind(
        "atom",
        "Many values are exactly equal, as waits of zero are.",
        "For `density`, set `lower_bound` if that value is the lowest possible.",
    ),
    Kind("not_a_number", "The method gave no number.", "Check the size and scale of the data, or use another method."),
    Kind(
        "simultaneous",
        "The interval was widened, so that the confidence level applies to several intervals all being right at once.",
    ),
    Kind("precision_met", "The interval is as narrow as `precision` asks."),
    Kind(
        "precision_not_met",
        "The interval is wider than `precision` asks.",
        "Simulate as much as the message says.",
        always_shown=True,
    ),
    Kind(
        "precision_near_zero",
        "The true value may be zero, so no number of runs is sure to find it to within a percentage of itself.",
        "Ask for an absolute precision.",
        always_shown=True,
    ),
    Kind(
        "precision_unknown",
        "The interval has an infinite end, so the runs needed for `precision` cannot be forecast.",
        "Make more runs.",
    ),
    Kind(
        "undeclared_horizon",
        "No `horizon` was set, and deleting a warm-up changed the answer. The number shown is without the warm-up. "
        "This is only a note if a small part of long runs was deleted.",
        "Set `horizon: terminating` to count whole runs, or `horizon: steady_state` for the long run.",
        always_shown=True,
    ),
    Kind(
        "runs_too_short",
        "Each run ends before it has forgotten how it started. All are off in the same direction, so more runs cannot "
        "help.",
        "Make each run longer, or set `horizon: terminating` if the runs end naturally.",
        cured_by="length",
    ),
    Kind(
        "long_memory",
        "The output has swings on every time scale, so an interval from within a run is too narrow.",
        "Make 20 or more independent runs.",
    ),
    Kind(
        "dominant_event",
        "One rare peak makes up most of the variation, so larger ones may be unseen. If the peak is one of several "
        "independent runs, this is only a note, unless that run is vastly larger than the rest.",
        "Simulate 4 times as much.",
        cured_by="either",
    ),
    Kind(
        "heavy_tail",
        "The mean depends on rare, extreme values, and larger ones are probably unseen. No interval can be trusted.",
        "Report a quantile or a share, or change the model so that it samples the extremes more often.",
    ),
    Kind(
        "binomial", "Each run gave a yes or a no, so the interval is the binomial one, which is made for such counts."
    ),
    Kind(
        "repeated_value",
        "A run's one result is repeated on each of its rows, so a run with more rows counts for more.",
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
        "The chain has a quantile and then a mean. Both are of the same rows, so the second is not a mean of "
        "quantiles.",
        "For the mean of each run's quantile, use `value: quantile(x, p)`.",
        always_shown=True,
    ),
    Kind(
        "share_as_percent",
        "The value is a share from 0 to 1, but its unit is %. A unit is only a label, so it would read a hundred times "
        "too small. It is a note if the value only looks like a share.",
        "Multiply the value by 100, or leave the unit out.",
        always_shown=True,
    ),
)
