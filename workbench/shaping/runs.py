"""A table's rows split into scenarios, and those into runs in order of time."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import polars as pl

from workbench import limits
from workbench.errors import DataError, listing
from workbench.expressions.writing import as_level
from workbench.numerics.arrays import Floats, Ints, Mask, bounds_of, bounds_where, run_of_row
from workbench.readers.table import Table

Rows = Ints | slice


@dataclass(frozen=True)
class Runs:
    """Run i is the table's rows `rows[bounds[i]:bounds[i + 1]]`, and may be empty."""

    rows: Rows
    bounds: Ints
    labels: Sequence[Any]
    numbered: bool = False  # the labels are only positions
    unfinished: float = 0.0  # the share of rows that a filter on missing values took from the ends of runs

    def __len__(self) -> int:
        return len(self.bounds) - 1

    @property
    def first_row(self) -> int:
        return int(self.rows.start if isinstance(self.rows, slice) else self.rows[0])

    @property
    def lengths(self) -> Ints:
        return np.diff(self.bounds)

    def where(self, passes: Mask) -> "Runs":
        """Keep only the rows that pass. `passes` has an entry for each of these rows."""
        if passes.all():
            return self
        rows = np.flatnonzero(passes) + self.rows.start if isinstance(self.rows, slice) else self.rows[passes]
        return replace(self, rows=rows, bounds=bounds_where(self.bounds, passes))

    def without_empty(self) -> "Runs":
        filled = np.flatnonzero(self.lengths)
        if len(filled) == len(self):
            return self
        return replace(self, bounds=np.unique(self.bounds), labels=[self.labels[index] for index in filled.tolist()])

    def varies(self, column: Floats | Mask) -> Mask:
        """Tell for each run that has rows whether a column of the table changes within it. A gap is no change."""
        values, starts = column[self.rows], self.bounds[:-1][self.lengths > 0]
        return np.fmax.reduceat(values, starts) > np.fmin.reduceat(values, starts)

    def in_time_order(self, times: Floats | None) -> "Runs":
        """Sort each run by time: stably, and with the rows that lack one last."""
        if times is None:
            return self
        current = times[self.rows]
        if np.isin(np.flatnonzero(~(current[1:] >= current[:-1])) + 1, self.bounds).all():
            return self
        return replace(self, rows=positions(self.rows)[order_within_runs(run_of_row(self.bounds), current)])


def order_within_runs(runs: Ints, times: Floats) -> Ints:
    frame = pl.DataFrame({"run": runs, "time": times}).with_row_index()
    return frame.sort("run", "time", maintain_order=True)["index"].to_numpy().astype(np.int64)


def positions(rows: Rows) -> Ints:
    return np.arange(rows.start, rows.stop) if isinstance(rows, slice) else rows


def rows_where(passes: Mask) -> Rows:
    return slice(0, len(passes)) if passes.all() else np.flatnonzero(passes)


def taken(column: pl.Series, rows: Rows) -> pl.Series:
    return column[rows] if isinstance(rows, slice) else column.gather(rows)


def scenarios_of(
    table: Table, factors: dict[str, pl.Series], rows: Rows, passes: Mask | None
) -> list[tuple[dict[str, Any], Rows]]:
    """The scenarios in which any row `passes`, each with all its rows."""
    if not factors:
        return [({}, rows)]
    names = [f"factor {index}" for index in range(len(factors))]
    frame = pl.DataFrame(
        [taken(column, rows).alias(name) for name, column in zip(names, factors.values(), strict=True)]
    )
    marked = frame.with_columns(row=positions(rows), passes=True if passes is None else passes[rows])
    groups = marked.group_by(names, maintain_order=True).agg("row", pl.col("passes").any()).filter("passes")
    if groups.height > limits.SCENARIOS:
        raise DataError(
            f"{table.origin}: {listing(factors)} give {groups.height:,} scenarios, over the limit of "
            f"{limits.SCENARIOS:,}. `scenario` should name the settings that were varied, not an output."
        )
    if pl.String not in frame.dtypes:
        groups = groups.sort(names)  # words such as low, medium, high are best left in the file's order
    return [
        (dict(zip(factors, map(as_level, levels), strict=True)), members.to_numpy())
        for levels, members in zip(groups.select(names).iter_rows(), groups["row"], strict=True)
    ]


def runs_of(table: Table, key: pl.Series | None, per_row: bool, rows: Rows) -> Runs:
    """The rows grouped by run, in order of first appearance. Runs in different files are always different."""
    count = rows.stop - rows.start if isinstance(rows, slice) else len(rows)
    if per_row:
        return Runs(rows, np.arange(count + 1), range(count), numbered=True)
    cuts = np.asarray(table.parts) if isinstance(rows, slice) else np.searchsorted(rows, table.parts)
    parts = np.unique(np.append(cuts, count))
    if key is None:
        return Runs(rows, parts, range(len(parts) - 1), numbered=True)
    key = taken(key, rows)
    bounds = np.union1d(parts, key.ne_missing(key.shift()).arg_true().to_numpy()).astype(np.int64)
    stretches = pl.DataFrame(
        {"part": np.searchsorted(parts, bounds[:-1], side="right"), "key": key.gather(bounds[:-1])}
    )
    runs = stretches.with_row_index().group_by("part", "key", maintain_order=True).agg("index")
    if runs.height < stretches.height:  # runs interleave
        run_of_stretch = np.empty(stretches.height, dtype=np.int64)
        members = np.concatenate(runs["index"].to_numpy())
        run_of_stretch[members] = np.repeat(np.arange(runs.height), runs["index"].list.len())
        run_numbers = np.repeat(run_of_stretch, np.diff(bounds))
        rows, bounds = positions(rows)[np.argsort(run_numbers, kind="stable")], bounds_of(np.bincount(run_numbers))
    labels = runs["key"].to_list()
    if not runs["key"].is_unique().all():  # the same numbers in several files
        labels = list(zip(labels, runs.select(pl.col("part").rank("dense").over("key"))["part"], strict=True))
    return Runs(rows, bounds, labels)
