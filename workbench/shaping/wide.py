"""Tables with one run in each column."""

from bisect import bisect_right
from dataclasses import replace

import polars as pl

from workbench.errors import DataError, listing
from workbench.numerics.arrays import bounds_of, place_in_run, run_of_row
from workbench.readers.table import Table
from workbench.results.findings import note
from workbench.roles.view import Column
from workbench.roles.wide import is_axis, largest_family
from workbench.spec.keys import Shaping

_FAMILY_SHARE = 0.75  # of the columns


def stack_columns(table: Table, shaping: Shaping) -> Table:
    """Put the runs one after another, in the columns `replication` and `value`. A run ends at its last value."""
    if len(table.parts) > 1:
        raise DataError(
            f"{table.origin}: `replication: {{per: column}}` reads one file. Give each file its own source."
        )
    frame = table.frame
    shared = {table.find(name) for name in (shaping.time or table.time or "", *(shaping.scenario or ()))} - {None}
    columns = [column for column in frame.get_columns() if column.name not in shared]
    no_runs = _columns_that_are_no_runs(columns)
    axes = dict.fromkeys(column.name for column in columns if column.name in no_runs)
    outputs = [column for column in columns if column.name not in axes and column.null_count() < frame.height]
    runs = [column.name for column in outputs]
    if not runs:
        raise DataError(f"{table.origin} has no columns of output to take as runs. Check `replication`.")
    pieces = list(map(_up_to_last_value, outputs))
    bounds = bounds_of([len(piece) for piece in pieces])
    starts, run_numbers = bounds.tolist(), run_of_row(bounds)
    stacked = pl.DataFrame({"value": _end_to_end(pieces), "replication": pl.Series(runs).gather(run_numbers)})
    if beside := sorted(map(str, shared - set(stacked.columns))):
        stacked = frame.select(beside)[place_in_run(bounds)].hstack(stacked)

    def locate(row: int) -> str:
        run = bisect_right(starts, row) - 1
        return f'{table.place(row - starts[run])}, run "{runs[run]}"'

    message = f"Not taken as runs, since they number the rows or are not named like the others: {listing(axes)}."
    left_out = [note("index_column", message)] if axes else []
    return replace(
        table,
        frame=stacked,
        preview=None,
        replication="replication",
        aliases={},
        findings=[*table.findings, *left_out],
        locate=locate,
    )


def _columns_that_are_no_runs(columns: list[pl.Series]) -> set[str]:
    """Find the clocks and row numbers, and whatever stands beside a family such as run1, run2, ..., run30."""
    _, family = largest_family(column.name for column in columns)
    outside = {column.name for column in columns} - set(family)
    if len(family) < _FAMILY_SHARE * len(columns):
        return {column.name for column in columns if is_axis(Column(column))}
    return outside | {column.name for column in columns[:1] if is_axis(Column(column))}


def _up_to_last_value(column: pl.Series) -> pl.Series:
    return column.head(int(column.is_not_null().arg_true()[-1]) + 1) if column.null_count() else column


def _end_to_end(pieces: list[pl.Series]) -> pl.Series:
    """Join the pieces, in a type that holds them all."""
    types = dict.fromkeys(piece.dtype for piece in pieces)
    common = pl.concat([pl.DataFrame(schema={"value": own}) for own in types], how="vertical_relaxed").dtypes[0]
    return pl.concat([piece if piece.dtype == common else piece.cast(common) for piece in pieces], rechunk=True)
