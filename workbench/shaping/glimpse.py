"""Every column for some of the rows, whether or not the reader loaded every column."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl

from workbench.numerics.arrays import Ints, Mask
from workbench.readers.table import Table
from workbench.shaping.runs import Runs
from workbench.shaping.signs import is_simple

END_ROWS = 20_000  # seen at each end of a long table


@dataclass(frozen=True)
class Glimpse:
    """Rows in the order in which they are analysed. `rows` are their places in the table.

    `runs` and `groups` have a code for each row, and no run is in two groups. `whole` is false if there are more rows.
    """

    frame: pl.DataFrame
    rows: Ints
    runs: Ints
    groups: Ints
    whole: bool

    @classmethod
    def of(cls, table: Table, scenarios: Sequence[Runs]) -> "Glimpse":
        frame, head = _ends(table)
        height = table.frame.height
        skipped = height - frame.height
        rows, runs, groups, earlier = [], [], [], 0
        for index, own in enumerate(scenarios):
            places, seen = _among(own, head, head + skipped)
            rows.append(seen)
            runs.append(earlier + np.searchsorted(own.bounds, places, side="right") - 1)
            groups.append(np.full(len(seen), index))
            earlier += len(own)
        found = np.concatenate(rows)
        frame = frame[np.where(found < head, found, found - skipped)]
        return cls(frame, found, np.concatenate(runs), np.concatenate(groups), whole=not skipped)

    def take(self, chosen: Ints | Mask) -> "Glimpse":
        chosen = np.flatnonzero(chosen) if chosen.dtype == bool else chosen
        return Glimpse(self.frame[chosen], self.rows[chosen], self.runs[chosen], self.groups[chosen], self.whole)

    def split(self, codes: Ints) -> "Glimpse":
        """Into subgroups, with a code for each row. Rows with a negative one are left out."""
        size = max(int(codes.max(initial=0)), 0) + 1
        finer = Glimpse(self.frame, self.rows, self.runs * size + codes, self.groups * size + codes, self.whole)
        kept = np.flatnonzero(codes >= 0)
        return finer.take(kept[np.argsort(finer.runs[kept], kind="stable")])

    def largest_group(self) -> "Glimpse":
        groups, counts = np.unique(self.groups, return_counts=True)
        return self if len(groups) < 2 else self.take(self.groups == groups[counts.argmax()])

    def in_file_order(self) -> "Glimpse":
        return self.take(np.argsort(self.rows))


def first_and_last_rows(table: Table) -> pl.DataFrame:
    if table.preview is not None:
        return table.preview
    return _ends(table)[0]


def _among(runs: Runs, head: int, tail: int) -> tuple[Ints, Ints]:
    """Of the rows before `head` or from `tail` on: their places among the runs' rows, and in the table."""
    rows = runs.rows
    if isinstance(rows, slice):
        seen = np.append(np.arange(rows.start, min(head, rows.stop)), np.arange(max(tail, rows.start), rows.stop))
        return seen - rows.start, seen
    places = np.flatnonzero((rows < head) | (rows >= tail))
    return places, rows[places].astype(np.int64)


def _ends(table: Table) -> tuple[pl.DataFrame, int]:
    """The first and last rows with every column, and how many are first ones."""
    frame, preview = table.frame, table.preview
    if preview is None or set(preview.columns) <= set(frame.columns):
        if frame.height <= 2 * END_ROWS:
            return frame, frame.height
        return pl.concat([frame.head(END_ROWS), frame.tail(END_ROWS)]), END_ROWS
    # A preview does not say where its first rows end, but the columns that it shares with the frame show it.
    size = min(preview.height, frame.height)
    first = _agreeing(preview.head(size), frame.head(size))
    last = _agreeing(preview.tail(size).reverse(), frame.tail(size).reverse())
    if first == frame.height:
        head, tail = first, 0
    elif first == last == size:  # constant columns show nothing
        head = tail = size // 4
    else:
        head, tail = min(first, size - last), min(last, size - first)
    extra = preview.drop(frame.columns, strict=False)
    loaded = pl.concat([frame.head(head), frame.tail(tail)])
    return loaded.hstack(pl.concat([extra.head(head), extra.tail(tail)])), head


def _agreeing(preview: pl.DataFrame, frame: pl.DataFrame) -> int:
    """The number of rows before the first that differs."""
    same = np.ones(preview.height + 1, dtype=bool)
    same[-1] = False
    for column in frame:
        if column.name in preview.columns and is_simple(column) and is_simple(shown := preview[column.name]):
            if column.dtype.is_numeric() and shown.dtype.is_numeric():
                same[:-1] &= np.isclose(column.cast(pl.Float64), shown.cast(pl.Float64), 1e-12, 0, equal_nan=True)
            elif column.dtype == shown.dtype:
                same[:-1] &= column.cast(pl.String).eq_missing(shown.cast(pl.String)).to_numpy()
    return int(same.argmin())
