"""Findings from turning a table into samples."""

from workbench.results.findings import Kind

SHAPING = (
    Kind("similar_labels", "Two labels differ only as typing slips do, and count as different.", "Spell them alike."),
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
        "A running total, a running average or a sorted value is averaged along the run. Only a note if it may be a "
        "stock that falls or fades, over whole runs.",
        "Use `last(x)`, a `window`, or the raw values. If the rows are sorted, set `time`.",
        always_shown=True,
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
        "group_of_runs",
        "A group of `by` or `where` holds whole runs, and the others count as zero.",
        "Use `scenario` or `where` on the source.",
    ),
    Kind(
        "repeated_event",
        "Some entities repeat an event, and the first counts. It is a warning if over a tenth do, or 1% in a total.",
        "Check `id` and `replication`, or choose the time under `columns`.",
        always_shown=True,
    ),
)
