"""Findings from comparing scenarios."""

from workbench.results.findings import Kind

COMPARING = (
    Kind(
        "absent_group",
        "A scenario lacks a group or window, and is left out of its comparison.",
        "For windows, set `since` and `until`.",
        always_shown=True,
    ),
    Kind("paired", "Scenarios were paired by their common random numbers."),
    Kind(
        "unpaired",
        "Pairing was asked for, but the results were compared as if independent.",
        "Give the runs the same labels or seeds in every scenario.",
        always_shown=True,
    ),
    Kind(
        "partly_paired",
        "Some runs have no partner, so a contrast is over fewer runs than the estimates are.",
        always_shown=True,
    ),
    Kind(
        "looks_paired",
        "The runs of different scenarios move together.",
        "If they share seeds, set `common_random_numbers: true`.",
    ),
    Kind(
        "unreliable_scenarios",
        "A scenario's own result failed or is not reliable.",
        "See the findings of that scenario.",
    ),
    Kind(
        "no_effects",
        "The scenarios are not a complete grid, so there are no effects.",
        "Run every combination of the levels.",
        always_shown=True,
    ),
    Kind(
        "unbounded_ratio",
        "The estimate below a ratio may be zero, so the ratio has no bounds.",
        "Use `measure: difference`.",
    ),
    Kind(
        "identical",
        "Two scenarios gave the same result or difference in every run, which cannot show a rare exception.",
        always_shown=True,
    ),
)
