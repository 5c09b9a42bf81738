"""Findings from turning a table into samples."""

from workbench.results.findings import Kind

SHAPING = (
    Kind(
        "similar_labels",
        "Two labels differ only by what looks like a typing slip, and were taken as different. It is a note if "
        "they differ only in spaces at their ends, since those are taken as one.",
        "If they mean the same, spell them alike.",
    ),
    Kind(
        "mixed_signals",
        "The rows are about different things, such as several nodes, resources or quantities, and were averaged "
        "together.",
        "Separate them with `by`, or choose one with `where`. If you mean to mix them, say so under `accept`.",
    ),
    Kind(
        "out_of_order",
        "The rows of a run are not in the order of their step, draw or time.",
        "Set `time` to sort them. If the clock starts again for each run, set `replication`.",
    ),
    Kind(
        "not_a_series",
        "The rows are the points of one curve, or the flows of one network. They were analysed as a long run, but "
        "have no long-run mean.",
        "Give a file for each of several runs, and set `horizon: terminating`.",
    ),
    Kind(
        "wrapped_angle",
        "The value is an angle that jumps between the ends of its range, as from 359° to 1°, so its plain mean "
        "misleads.",
        "Use the expression in the message, which moves the jump away from your values, or analyse `cos()` of the "
        "angle.",
    ),
    Kind(
        "correlated_runs",
        "Each run resembles the one before, so the runs are not independent and the interval is too narrow.",
        "If they are really the steps of one run, correct `replication`. If a setting changes along them, name it in "
        "`scenario`.",
    ),
    Kind(
        "unknown_rows",
        "The table does not show what a run is, or it holds summaries and no runs.",
        "The message gives the keys for each way to read the table: set those that are right. If it holds only "
        "summaries, have the model write a row for each run.",
        acceptable=False,
    ),
    Kind(
        "undeclared_replication",
        "A column looks like a run number, but all rows are taken as one run.",
        "Name that column with `replication`. If the rows really are one run, say so under `accept`.",
    ),
    Kind(
        "undeclared_scenario",
        "A column looks like a setting that was varied, but the runs of all its values were analysed together.",
        "Name that column in `scenario`. If you mean to mix its values, write `scenario: []`.",
    ),
    Kind(
        "cumulative_or_sorted",
        "The value is a running total, a running average or a sorted list, so its average along the run is seldom "
        "what is meant. It is only a note for a stock that falls, averaged over whole runs.",
        "Use `last(x)` for the final value, a `window` for its course, or the values behind it. If the rows were "
        "sorted, set `time` to restore their order.",
        always_shown=True,
    ),
    Kind(
        "summary_rows",
        'Some rows have labels such as "Total" or "Mean", but were counted as data.',
        "Delete them, or leave them out with `where`.",
    ),
    Kind(
        "warmup_rows",
        "A column marks some rows as warm-up, but they were counted as data.",
        "Leave them out with `where`.",
    ),
    Kind(
        "coded_values",
        'The values include a number such as -1 that seems to stand for "no value", or a negative duration.',
        "Leave such cells empty, or leave their rows out with `where`. If the values are real, say so under `accept`.",
    ),
    Kind("identical_runs", "Some runs repeat each other value for value.", "Give every run its own seed."),
    Kind(
        "group_of_runs",
        "The analysis's `by` or `where` picks out whole runs, as a scenario does. The other runs then count as zero "
        "in this group.",
        "If the column marks different settings, name it in `scenario`, or move `where` to the source.",
    ),
    Kind(
        "repeated_event",
        "Some entities have the same event more than once, and only its first time is used. It is a warning if over a "
        "tenth of them do, or if a total would lose over 1% of its visits.",
        "Check that `id` and `replication` tell the entities apart. To count each visit, add its number to `id`. To "
        "use another time, define it under `columns`.",
        always_shown=True,
    ),
)
