"""Findings from reading workbooks and binary files."""

from workbench.results.findings import Kind

CONTAINERS: tuple[Kind, ...] = (
    Kind("durations", "Durations were converted to seconds, whatever unit they had.", always_shown=True),
    Kind(
        "timestamps_rounded",
        "Timestamps are so close together that reading them to the microsecond changes their differences.",
        "Save them as durations or numbers, counted from the start of the run.",
    ),
    Kind("summary_formulas", "Rows of a sheet whose formulas summarise other rows were left out.", always_shown=True),
    Kind(
        "rows_below_summary",
        "A few rows under a sheet's summary were read as data, and may belong to the summary.",
        "If they are not data, delete them. Otherwise move them above the summary.",
    ),
    Kind("merged_cells", "A cell that is merged over several rows counts in each of them.", always_shown=True),
    Kind(
        "uncalculated_formulas",
        "Formulas have no stored result, so their cells are missing.",
        "Open the workbook in a spreadsheet program, recalculate it and save it.",
    ),
    Kind(
        "hidden_cells",
        "Hidden rows of a sheet count like the others, and hidden sheets are read only if they are named.",
        "Use `where` to leave rows out, and `sheet` to choose a sheet.",
        always_shown=True,
    ),
    Kind(
        "named_rows",
        "The rows of an R matrix are named like different results, such as `wait` and `cost`. It is a warning if each "
        "run mixes these results.",
        "Remove `replication`, so that each column is a run, or set `scenario: [name]`.",
        always_shown=True,
    ),
    Kind("stray_cells", "A few cells far to the right of the table were left out."),
)
