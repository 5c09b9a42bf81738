"""Findings about states and weights."""

from workbench.results.findings import Kind

MEASURES = (
    Kind(
        "ignored_weights",
        "A column looks like sampling weights, or like the exposure behind averages, but the rows count equally.",
        "Set `weight`.",
    ),
    Kind("uneven_weights", "A few rows hold most of the weight.", "Simulate more.", cured_by="either"),
    Kind(
        "weighty_start",
        "The start of a run differs from the rest in both its values and its weights.",
        "Put a `warmup` step at the head of the chain.",
        acceptable=False,
    ),
    Kind(
        "ratio_without_mean",
        "A ratio within rows has a denominator that crosses zero or comes close, so it has no usable mean.",
        "Take the ratio of the means, as in mean(a) / mean(b).",
        acceptable=False,
    ),
    Kind(
        "unsure_denominator",
        "In a ratio of means, the denominator could be near zero.",
        "Make more runs.",
        cured_by="either",
    ),
    Kind(
        "one_run",
        "The value is that of one terminating run, and has no interval.",
        "Make more runs, or set `replication`.",
        cured_by="either",
        acceptable=False,
    ),
    Kind("runs_end_early", "Runs that ended earlier are absent from this time.", "Set `after_end`."),
    Kind(
        "after_end_value",
        "After a run's end an expression is taken as 0, although it would not be 0 at rest.",
        "Set `after_end` to its value at rest.",
    ),
    Kind("ends_at_last_change", "Each run ends at its last change, and the time after it is left out.", "Set `until`."),
    Kind(
        "held_to_the_end",
        "Rows stop abruptly long before `until`, and the last value is held from there.",
        "Check that the runs finished, and `until`.",
    ),
    Kind(
        "biased_run",
        "The file has a bias potential, so the estimate is for the biased system.",
        "Set `weight` to exp(bias / kT).",
        always_shown=True,
    ),
    Kind(
        "needs_time_weights", "The value looks like a state recorded at irregular times.", "Set `time_weighted: true`."
    ),
    Kind(
        "late_start", "Runs' first rows come at different times, and the time before them is left out.", "Set `since`."
    ),
    Kind(
        "initial_value",
        "Before its first row a value is taken as 0, although it would not be 0 at rest.",
        "Set `initial`.",
    ),
    Kind(
        "held_through_gap",
        "A state is held on through rows that were filtered out or missing.",
        "Use `window`, or mean(x, where=test).",
    ),
    Kind("misplaced_since", "`since` does not fit the times of the rows.", "Check the clock that it is on."),
    Kind(
        "missed_warmup",
        "Most runs begin long after the time at which the warm-up ends, as when each has its own date.",
        "Derive the time within the run, and use it as `time`.",
    ),
    Kind(
        "beyond_until",
        "Rows after `until` count in a value that is not a state.",
        "Leave them out with `where`, if that is meant.",
        always_shown=True,
    ),
)
