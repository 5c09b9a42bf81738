"""Findings from turning a table into samples."""

from workbench.results.findings import Kind

SHAPING = (
    Kind("dropped_rows", "Rows without a usable value were left out, as `missing: drop` asks.", always_shown=True),
    Kind("similar_labels", "Two labels differ only as typing slips do, and count as different.", "Spell them alike."),
    Kind(
        "unfinished_arrivals",
        "Arrivals that reneged, balked or were rejected are mixed with those served.",
        "Leave them out with `where`, or set `by`.",
    ),
    Kind(
        "mixed_signals",
        "The rows are about several nodes, resources, loggers, record types or quantities.",
        "Set `by`, or choose one with `where`.",
    ),
    Kind(
        "out_of_order",
        "The rows of a run do not follow their step, draw or time.",
        "Set `time`, or `replication` if it starts again.",
    ),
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
        "not_a_series",
        "The rows are points of a curve, or flows of one network, and were analysed as a series in time.",
        "Give several runs, and set `horizon: terminating`.",
    ),
    Kind(
        "wrapped_angle",
        "The value is an angle that jumps between the ends of its range.",
        "Move the cut, or use cos().",
    ),
    Kind(
        "correlated_runs",
        "Each run resembles the one before, so they are not independent.",
        "Check `replication` and `scenario`.",
    ),
    Kind(
        "unknown_rows",
        "The table does not show what a run is, or it holds summaries and no runs.",
        "Set the keys of the reading that is right, or write a row for each run.",
        acceptable=False,
    ),
    Kind(
        "undeclared_replication",
        "A column looks like a run number, but all rows are taken as one run.",
        "Set `replication`.",
    ),
    Kind(
        "undeclared_scenario", "A column looks like a scenario, but its values are analysed as one.", "Set `scenario`."
    ),
    Kind(
        "cumulative_or_sorted",
        "The value is cumulative, a running average, or sorted.",
        "Use the raw values, in order of `time`.",
    ),
    Kind(
        "needs_time_weights", "The value looks like a state recorded at irregular times.", "Set `time_weighted: true`."
    ),
    Kind(
        "summary_rows",
        "Rows labelled like totals or means count as data.",
        "Delete them, or leave them out with `where`.",
    ),
    Kind("warmup_rows", "Rows that a column flags as warm-up count as data.", "Leave them out with `where`."),
    Kind(
        "coded_values",
        "A code such as -1, or a negative duration, is among the values.",
        "Leave such cells empty, or use `where`.",
    ),
    Kind("identical_runs", "Some runs repeat each other value for value.", "Give every run its own seed."),
    Kind(
        "lost_rows",
        "Rows without a value could move the answer, as patients still waiting at the end do.",
        "Run on until everyone is served, or keep only early arrivals with `where`.",
    ),
    Kind(
        "emptied_runs",
        "The source's `where` leaves some runs without rows, so they vanish.",
        "Move `where` to the analysis.",
    ),
    Kind(
        "runs_without_value",
        "Some runs have no rows in this group, so a mean or a maximum is over the others.",
        always_shown=True,
    ),
    Kind(
        "group_of_runs",
        "A group of `by` or `where` holds whole runs, and the others count as zero.",
        "Use `scenario` or `where` on the source.",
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
    Kind(
        "still_active",
        "Rows of active() without an end count until the run is over. It is a warning if they outlast all others.",
        "If they gave up, give the time at which they left.",
        always_shown=True,
    ),
    Kind("lacking_event", "Some entities never have an event that the spec uses.", always_shown=True),
    Kind(
        "repeated_event",
        "Some entities repeat an event, and the first counts. It is a warning if over a tenth do, or 1% in a total.",
        "Check `id` and `replication`, or choose the time under `columns`.",
        always_shown=True,
    ),
    Kind(
        "partial_entities",
        "An entity's aggregate passes over rows that lack the value.",
        "Confirm it with `where=`, or filter those entities out.",
    ),
    Kind(
        "absent_runs",
        "Some run numbers never occur, and the other runs have so few rows that those probably had none.",
        "Write a row with empty values for each such run.",
    ),
    Kind("misplaced_since", "`since` does not fit the times of the rows.", "Check the clock that it is on."),
    Kind(
        "missed_warmup",
        "Most runs begin long after the time at which the warm-up ends, as when each has its own date.",
        "Derive the time within the run, and use it as `time`.",
    ),
    Kind(
        "window_of_other_time",
        "A count of later times, such as departures, is grouped by the windows of the source's `time`.",
        "Use a source whose `time` is that one.",
    ),
    Kind(
        "uneven_repeats",
        "Runs do not last a whole number of periods, so some windows add up more repeats than others.",
        "Keep whole periods, with `where` and `until`.",
    ),
    Kind("past_midnight", "A difference of two times of day is hours below zero.", "Take it % 86400."),
    Kind("time_zone", "The timestamps have a time zone, and are UTC in arithmetic.", always_shown=True),
    Kind(
        "beyond_until",
        "Rows after `until` count in a value that is not a state.",
        "Leave them out with `where`, if that is meant.",
        always_shown=True,
    ),
)
