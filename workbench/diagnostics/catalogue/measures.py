"""Findings about states and weights."""

from workbench.results.findings import Kind

MEASURES = (
    Kind(
        "ignored_weights",
        "A column looks like sampling weights, but the rows count equally.",
        "Take the ratio of two means with `function_of_means`.",
    ),
    Kind(
        "biased_run",
        "The file has a bias potential, so the estimate is for the biased system.",
        "Weight each row by exp(bias / kT).",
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
