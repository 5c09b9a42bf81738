"""Findings about states and weights."""

from workbench.results.findings import Kind

MEASURES = (
    Kind(
        "ignored_weights",
        "A column seems to say how much each row should count, such as a sampling weight or the traffic behind an "
        "average. But all rows were counted equally.",
        "Set `weight` on the analysis. If the rows should count equally, say so under `accept`.",
    ),
    Kind(
        "uneven_weights",
        "A few rows hold most of the weight, so the estimate rests on those few.",
        "Make more runs, or longer ones.",
        cured_by="either",
    ),
    Kind(
        "weighty_start",
        "The start of a run differs from the rest in both its values and its weights, so it must be deleted before "
        "the rows are weighted.",
        "Make `warmup` the first step of the chain.",
        acceptable=False,
    ),
    Kind(
        "ratio_without_mean",
        "In each row, the value divides by a number that crosses zero or comes close to it. A few rows give huge "
        "ratios, so their mean never settles.",
        "Divide one mean by the other instead, as in `mean(a) / mean(b)`.",
        acceptable=False,
    ),
    Kind(
        "unsure_denominator",
        "One mean is divided by another that could be near zero, so the ratio could be far larger than it seems.",
        "Make more runs.",
        cured_by="either",
    ),
    Kind(
        "one_run",
        "There is only one terminating run. Nothing shows how another would differ, so the value has no interval.",
        "Make more runs. If the file already holds several, name their column with `replication`.",
        cured_by="either",
        acceptable=False,
    ),
    Kind(
        "runs_end_early",
        "Some runs ended before this time, so the result describes only the runs that lasted.",
        "Set `after_end` to the value that a run has once it is over, or to `last` if it keeps its final value.",
    ),
    Kind(
        "after_end_value",
        "`after_end` makes the whole expression 0 once a run is over. But it would not be 0 if its columns were: `ill "
        "== 0` would be 1.",
        "Set `after_end` to the value that the whole expression has once a run is over.",
    ),
    Kind(
        "ends_at_last_change",
        "Each run is taken to end when its state last changes, so the time after that is left out of the average.",
        "Set `until` on the source to the time at which the runs ended.",
    ),
    Kind(
        "held_to_the_end",
        "The rows stop abruptly long before `until`, and the last value is taken to hold from there on.",
        "Check that the runs finished, and that `until` is right. If the state really stayed as it was, set "
        "`after_end: last`.",
    ),
    Kind(
        "biased_run",
        "The molecular simulation ran with a bias potential, so the estimate is for the biased system.",
        "For the unbiased system, set `weight` to `exp(bias / kT)`, with your own column and value of kT.",
        always_shown=True,
    ),
    Kind(
        "needs_time_weights",
        "The value looks like a state, such as a queue's length, that is written whenever it changes. A plain mean "
        "ignores how long each value held.",
        "Set `time_weighted: true`.",
    ),
    Kind(
        "late_start",
        "The runs write their first rows at different times, and the time before each first row is left out of the "
        "average.",
        "Set `since` on the source to the time at which the runs began.",
    ),
    Kind(
        "initial_value",
        "Before a run's first row, the whole expression is taken as 0. But it would not be 0 if its columns were: "
        "`queue == 0` would be 1.",
        "Set `initial` to the value that the whole expression has when a run starts.",
    ),
    Kind(
        "held_through_gap",
        "Some rows of a state were filtered out or are missing, so the value before them seems to hold through the "
        "gap.",
        "Choose the times with `window`, or put the test inside the aggregate, as in `mean(x, where=test)`.",
    ),
    Kind(
        "misplaced_since",
        "`since` is far from the times at which the runs' rows begin.",
        "Set it to when the runs began, in the units of `time`. To leave out the start of the runs, use a `warmup` "
        "step.",
    ),
    Kind(
        "missed_warmup",
        "Most runs begin long after the time at which the warm-up ends, so nothing is deleted from them. This happens "
        "when each run has its own date.",
        "Use `derive` to work out the time since the start of the run, and name that column as `time`.",
    ),
    Kind(
        "beyond_until",
        "`until` applies only to states. This value is not one, so rows after `until` still count in it.",
        "If they should not count, leave them out with `where`.",
        always_shown=True,
    ),
)
