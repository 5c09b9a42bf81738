"""Rows that a simulator leaves out because all their values are zero, such as SUMO's lanes without a queue."""

from collections.abc import Sequence
from dataclasses import replace

import polars as pl

from workbench.errors import counted
from workbench.readers.table import Table
from workbench.results.findings import note, warning

MOST_ROWS = 20_000_000
_PLACE = "\0row"


def with_unwritten_zeros(tables: Sequence[Table]) -> list[Table]:
    """Give each table a row for every step, and for every thing that any of the tables names."""
    keys = [table.frame[table.unwritten.key].cast(pl.String) for table in tables if table.unwritten]
    if not keys:
        return list(tables)
    things = pl.concat(keys).unique(maintain_order=True)
    rows = len(things) * sum(table.unwritten.steps.height for table in tables if table.unwritten)
    return [_filled(table, things, fits=rows <= MOST_ROWS) for table in tables]


def _filled(table: Table, things: pl.Series, *, fits: bool) -> Table:
    if table.unwritten is None:
        return table
    key, steps = table.unwritten.key, table.unwritten.steps
    added = steps.height * len(things) - table.frame.height
    if added <= 0:
        return table
    cause = f"{table.origin} has no row for a {table.unwritten.meaning}"
    if not fits:
        message = (
            f"{cause}, and {added:,} are too many to add, so means leave out the zeros. Divide a sum by the "
            f"{counted(steps.height, 'step')} instead, or write fewer steps."
        )
        return replace(table, findings=[*table.findings, warning("unwritten_zeros", message)])
    written = table.frame.with_row_index(_PLACE).cast({key: pl.String}).cast(steps.schema)
    frame = steps.join(things.to_frame(key), how="cross", maintain_order="left_right").join(
        written, on=[*steps.columns, key], how="left", maintain_order="left"
    )
    places = frame[_PLACE]
    amounts = [column.name for column in table.frame if column.dtype.is_numeric()]
    zeros = [
        pl.when(places.is_null()).then(0).otherwise(name).alias(name)
        for name in amounts
        if name not in (key, *steps.columns)
    ]
    message = (
        f'{cause}, so {counted(added, "row")} of zeros were added. They cover each "{key}" that occurs in any of '
        "the files."
    )
    origin, place = table.origin, replace(table, frame=pl.DataFrame()).place
    return replace(
        table,
        frame=frame.with_columns(zeros).select(table.frame.columns),
        findings=[*table.findings, note("unwritten_zeros", message)],
        locate=lambda row: f"{origin}, an added row of zeros" if places[row] is None else place(places[row]),
    )
