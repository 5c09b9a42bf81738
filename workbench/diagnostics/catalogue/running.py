"""Findings from running models and R."""

from workbench.results.findings import Kind

RUNNING = (
    Kind(
        "failed_replications",
        "Some replications failed and are left out, which can bias the estimate.",
        "Mend the model and run again.",
    ),
    Kind("stopped", "Simulation stopped because every precision was reached.", always_shown=True),
    Kind("budget_exhausted", "The budget ran out before every precision was reached.", "Raise `budget`."),
    Kind("r_disagrees", "R computes another value from the same data.", "Do not use the result, and please report it."),
    Kind(
        "r_required",
        "A check that `crosscheck: require` or a `witness` asks for was not made.",
        "Run `workbench doctor`, or mend your function.",
    ),
)
