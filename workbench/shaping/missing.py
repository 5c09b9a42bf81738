"""Rows that lack a value: refusing them, or dropping them with a note."""

import numpy as np

from workbench.diagnostics.losses import TOTALS, rough_error, without_empty_runs
from workbench.errors import DataError, counted, plural
from workbench.expressions.tree import Node, as_text
from workbench.numerics.arrays import Mask
from workbench.results.findings import Finding, note
from workbench.shaping.columns import Columns
from workbench.shaping.runs import Rows, positions

__all__ = ["TOTALS", "dropping", "rough_error", "without_empty_runs"]


def dropping(columns: Columns, node: Node, bad: Mask, rows: Rows, among: int) -> list[Finding]:
    """The note for dropping the `bad` ones of these rows, of which `among` were in use, if the source allows it."""
    count, text = int(np.count_nonzero(bad)), as_text(node)
    if not count:
        return []
    cause, noun = columns.why_unusable(node, int(positions(rows)[bad].min())), columns.table.row
    if count == among:
        raise DataError(f"{cause}, and none of the {count:,} {plural(noun)} has a usable `{text}`. Check the column.")
    if columns.shaping.missing == "error":
        raise DataError(
            f"{cause} ({counted(count, f'such {noun}')}). Mend the data, or set `missing: drop` to leave such "
            f"{plural(noun)} out. Note that this biases the answer if they are unfinished, like patients still "
            "waiting at the end."
        )
    message = f"Dropped {counted(count, noun)} of {among:,} without a usable `{text}`. First: {cause}."
    return [note("dropped_rows", message)]
