"""Tables with one run in each column."""

import re
from bisect import bisect_right
from dataclasses import replace
from itertools import accumulate

import polars as pl

from workbench.errors import DataError, listing
from workbench.readers.table import Table
from workbench.results.findings import note
from workbench.spec.keys import Shaping

_AXIS = re.compile(r"time|t|step|tick|period|day|hour|minute|index|id|obs|observation|n|i|row", re.IGNORECASE)


def stack_columns(table: Table, shaping: Shaping) -> Table:
    """The runs one after another, in the columns `replication` and `value`. A run ends at its last value."""
    if len(table.parts) > 1:
        raise DataError(
            f"{table.origin}: `replication: {{per: column}}` reads one file. Give each file its own source."
        )
    frame = table.frame
    shared = {table.find(name) for name in (shaping.time or table.time or "", *(shaping.scenario or ()))} - {None}
    axes = [
        name for name in frame.columns if name not in shared and (_AXIS.fullmatch(name) or _counts_rows(frame[name]))
    ]
    runs = [name for name in frame.columns if name not in shared and name not in axes and frame[name].count()]
    if not runs:
        raise DataError(f"{table.origin} has no columns of output to take as runs. Check `replication`.")
    lengths = [int(frame[name].is_not_null().arg_true()[-1]) + 1 for name in runs]
    pieces = [
        frame.head(length).select(*sorted(map(str, shared)), value=frame[name].head(length), replication=pl.lit(name))
        for name, length in zip(runs, lengths, strict=True)
    ]
    starts = list(accumulate(lengths, initial=0))

    def locate(row: int) -> str:
        run = bisect_right(starts, row) - 1
        return f'{table.place(row - starts[run])}, run "{runs[run]}"'

    left_out = (
        [note("index_column", f"Not taken as runs, since they number the rows: {listing(axes)}.")] if axes else []
    )
    return replace(
        table,
        frame=pl.concat(pieces, how="vertical_relaxed"),
        preview=None,
        replication="replication",
        aliases={},
        findings=[*table.findings, *left_out],
        locate=locate,
    )


def _counts_rows(column: pl.Series) -> bool:
    return len(column) > 2 and column.dtype.is_numeric() and column[0] in (0, 1) and (column.diff()[1:] == 1).all()
