"""Findings from running models and R."""

from workbench.results.findings import Kind

RUNNING = (
    Kind(
        "failed_replications",
        "Some replications failed and are left out, which can bias the estimate.",
        "Mend the model and run again.",
    ),
    Kind(
        "failed_draws",
        "The model failed for some draws of its uncertain inputs, which the interval then leaves out.",
        "Mend the model, or choose a distribution without impossible values.",
    ),
    Kind(
        "correlated_observations",
        "The observations behind an uncertain input resemble their neighbours. They were resampled one by one, so the "
        "input seems better known than it is.",
        "Set `replication` on their source to a column that groups them, such as the day.",
        acceptable=True,
    ),
    Kind(
        "stopped",
        "Simulation stopped because every precision was reached, or more runs would not help.",
        always_shown=True,
    ),
    Kind("budget_exhausted", "The budget ran out before every precision was reached.", "Raise `budget`."),
    Kind(
        "r_disagrees",
        "R was given the same data as a check, and computed a different value.",
        "Do not use the result, and please report it.",
    ),
    Kind(
        "r_required",
        "A check that `crosscheck: require` or a `witness` asks for was not made.",
        "Run `workbench doctor`, or mend your function.",
    ),
)
