"""The rows of a table that are looked at, its columns as codes, and the groups that columns make of the rows."""

import re
from collections.abc import Container, Iterable, Mapping
from functools import cached_property

import numpy as np
import polars as pl

from workbench.errors import DataError
from workbench.numerics.arrays import Floats, Ints, Mask
from workbench.readers import cells, lists, timestamps
from workbench.readers.clocks import as_seconds
from workbench.readers.table import Table
from workbench.roles import vocabulary

END_ROWS = 100_000  # looked at, at each end of a longer table
NEARLY_ALL = 0.9
_SPARSE = 8  # possible codes for each row, up to which counting is quicker than sorting
_GLANCE = 500  # rows that show what kind of text a column holds
_LABELS = (vocabulary.SEED, vocabulary.RUN, vocabulary.ENTITY)  # even if they were made from a date
_AMOUNT_OR_TIME = rf"^\s*(\d+:\d\d|-?[\d.,]+\s?[%€]\s*$|-?[$€£]\s?\d|(?:{lists.SINGLE})$)"


def is_text(column: pl.Series) -> bool:
    return column.dtype in (pl.String, pl.Categorical, pl.Enum)


def is_simple(column: pl.Series) -> bool:
    return is_text(column) or column.dtype.is_numeric() or column.dtype == pl.Boolean


def as_flag(column: pl.Series) -> pl.Series | None:
    """Read true and false, however they are written. None if the column holds anything else."""
    if is_text(column):
        truths = cells.to_truths(column.cast(pl.String))
        return truths if truths.count() == column.count() else None
    if is_simple(column) and column.cast(pl.Float64).drop_nulls().is_in([0.0, 1.0]).all():
        return column.cast(pl.Boolean)
    return None


def _renumbered(codes: Ints) -> Ints:
    """Close the gaps between codes, and keep their order."""
    if codes.max(initial=0) > _SPARSE * len(codes):
        return np.unique(codes, return_inverse=True)[1]
    return (np.cumsum(np.bincount(codes) > 0) - 1)[codes]


class Column:
    """One column, with facts that are worked out when they are first needed. Dates and times are in seconds."""

    def __init__(self, written: pl.Series, decimal: str | None = ".", is_timestamp: bool = False) -> None:
        self.name = written.name
        read = _as_numbers(written, decimal)
        self.series = read.values.alias(written.name)
        self.is_timestamp = is_timestamp or read.timestamps
        self.holds_times = self.is_timestamp or read.times
        self.is_text, self.is_numeric = is_text(self.series), self.series.dtype.is_numeric()

    def __len__(self) -> int:
        return len(self.series)

    def is_named(self, *patterns: re.Pattern[str]) -> bool:
        return vocabulary.is_named(self.name, *patterns)

    @cached_property
    def numbers(self) -> Floats:
        """The values, with NaN for a missing one. Text gives its codes."""
        return self.codes.astype(float) if self.is_text else self.series.cast(pl.Float64).to_numpy()

    @cached_property
    def codes(self) -> Ints:
        """Numbers from 0 that rise with the values. Missing values share the first."""
        if self.series.dtype.is_integer() and self.is_complete and len(self) and np.abs(self.numbers).max() < 2**31:
            return _renumbered((self.numbers - self.numbers.min()).astype(np.int64))
        ranks = (self.series.cast(pl.String) if self.is_text else self.series).rank("dense").fill_null(0)
        codes = ranks.to_numpy().astype(np.int64)
        return codes - codes.min(initial=1)

    @cached_property
    def levels(self) -> int:
        return int(self.codes.max(initial=-1)) + 1

    @cached_property
    def distinct(self) -> Floats:
        """The different numbers that are present, from the lowest."""
        return np.unique(self.numbers[self.present])

    @cached_property
    def sizes(self) -> Ints:
        """How many rows each level has."""
        return np.bincount(self.codes)

    @cached_property
    def present(self) -> Mask:
        return self.series.is_not_null().to_numpy() if self.is_text else np.isfinite(self.numbers)

    @cached_property
    def is_complete(self) -> bool:
        return bool(self.present.all())

    @cached_property
    def is_whole(self) -> bool:
        if not self.series.dtype.is_float():
            return self.is_numeric
        values = self.numbers[self.present]
        return not (values[:_GLANCE] % 1).any() and not (values % 1).any()

    @cached_property
    def changes(self) -> int:
        """How often the value differs from that of the row above."""
        return int(np.count_nonzero(np.diff(self.codes)))

    @cached_property
    def stem(self) -> str | None:
        """What labels such as "run 1" and "run 2" have in common. None unless all differ just in a number."""
        if not self.is_text:
            return None
        labels = self.series.drop_nulls().unique().head(_GLANCE).cast(pl.String)
        stems = labels.str.replace_all(r"\d+", "").unique()
        return stems[0] if len(stems) == 1 and len(labels) > 1 else None


def _as_numbers(column: pl.Series, decimal: str | None) -> cells.Numbers:
    """Turn dates, times and amounts such as "£5" into numbers, if every cell is one."""
    as_it_is = cells.Numbers(column)
    if column.dtype.is_temporal():
        are_dates = column.dtype in (pl.Date, pl.Datetime)
        return cells.Numbers(as_seconds(column), timestamps=are_dates, times=column.dtype == pl.Time)
    if column.dtype.is_numeric():
        stamps = None if vocabulary.is_named(column.name, *_LABELS) else timestamps.from_digits(column)
        return cells.as_numbers(stamps) if stamps else as_it_is
    if column.dtype != pl.String or not column.count():
        return as_it_is
    first = column.drop_nulls().head(_GLANCE)
    if not (first.str.contains(_AMOUNT_OR_TIME).all() or timestamps.is_timestamp(first[0].strip())):
        return as_it_is
    try:
        read = cells.to_numbers(column.str.strip_chars(), decimal, None, False)
    except DataError:
        return as_it_is
    return read if read.values.count() == column.count() else as_it_is


class Partition:
    """The rows in groups, with a code from 0 for each row."""

    def __init__(self, codes: Ints) -> None:
        self.codes = _renumbered(codes)
        self.count = int(self.codes.max(initial=-1)) + 1

    def by(self, *columns: "Column | Partition") -> "Partition":
        """Split the groups further."""
        finer = self
        for column in columns:
            finer = Partition(finer.codes * (column.codes.max(initial=0) + 1) + column.codes)
        return finer

    def fixes(self, column: "Column | Partition") -> bool:
        """Whether the column has one value in each group."""
        return bool((column.codes == column.codes[self.firsts][self.codes]).all())

    @property
    def is_single_rows(self) -> bool:
        return self.count == len(self.codes)

    @cached_property
    def sizes(self) -> Ints:
        return np.bincount(self.codes)

    @cached_property
    def order(self) -> Ints:
        """The rows group by group, and within a group as in the file."""
        return np.argsort(self.codes, kind="stable")

    @cached_property
    def firsts(self) -> Ints:
        """The first row of each group."""
        return self.order[np.cumsum(self.sizes) - self.sizes]

    @cached_property
    def neighbours(self) -> tuple[Ints, Ints]:
        """Each row that has a next one in its group, and that next row."""
        within = np.diff(self.codes[self.order]) == 0
        return self.order[:-1][within], self.order[1:][within]

    def steps(self, values: Floats | Ints) -> Floats:
        """The change from each row to the next of its group."""
        earlier, later = self.neighbours
        with np.errstate(invalid="ignore"):
            return np.subtract(values[later], values[earlier], dtype=float)

    def means(self, values: Floats) -> Floats:
        return np.bincount(self.codes, values) / self.sizes


class View:
    """Every column of a table, for all of its rows or else the first and last ones. `rows` are their places in it."""

    def __init__(self, table: Table, extra: Mapping[str, pl.Series] | None = None, end_rows: int = END_ROWS) -> None:
        """Look at the table, and at the `extra` columns that a spec works out for every row of it."""
        if not table.frame.height:
            raise DataError(f"{table.origin} has no rows of data. Check that the simulation wrote its output.")
        self.table = table
        frame, self.rows = _ends(table, end_rows)
        self.is_whole = len(self.rows) == table.frame.height
        written = frame.to_dict() | {name: own.gather(self.rows).alias(name) for name, own in (extra or {}).items()}
        self.columns = {
            name: Column(column, table.decimal, name in table.timestamps)
            for name, column in written.items()
            if (is_simple(column) or column.dtype.is_temporal()) and not _lists_results(column, written)
        }
        self.everything = Partition(np.zeros(len(self.rows), np.int64))
        self.files = Partition(np.searchsorted(table.parts, self.rows, side="right"))

    def __len__(self) -> int:
        return len(self.rows)

    def named(self, *patterns: re.Pattern[str]) -> list[Column]:
        return self.chosen(vocabulary.named(self.columns, *patterns))

    def chosen(self, names: Iterable[str | None]) -> list[Column]:
        return [self.columns[name] for name in names if name in self.columns]


def _lists_results(column: pl.Series, names: Container[str]) -> bool:
    """Whether its cells are lists that seldom repeat, whose items have columns of their own. It is then no label."""
    if column.dtype != pl.String or f"{column.name}_1" not in names or not column.count():
        return False
    return lists.is_list(column.drop_nulls()[0]) and 2 * column.n_unique() > len(column)


def _ends(table: Table, end_rows: int) -> tuple[pl.DataFrame, Ints]:
    """Take the first and last rows with every column, and give their places in the table."""
    frame, preview, height = table.frame, table.preview, table.frame.height
    if preview is None or set(preview.columns) <= set(frame.columns):
        head, tail = (height, 0) if height <= 2 * end_rows else (end_rows, end_rows)
        unread = []
    else:
        head, tail = _rows_at_each_end(preview, frame)
        rest = preview.drop(frame.columns, strict=False)
        unread = pl.concat([rest.head(head), rest.tail(tail)]).get_columns()
    seen = pl.concat([frame.head(head), frame.tail(tail)]).hstack(unread)
    in_order = seen.select(pl.nth(*(seen.get_column_index(name) for name in table.columns))) if unread else seen
    return in_order, np.append(np.arange(head), np.arange(height - tail, height))


def _rows_at_each_end(preview: pl.DataFrame, frame: pl.DataFrame) -> tuple[int, int]:
    """Find where a preview's first rows end, from the columns that it shares with the frame."""
    size = min(preview.height, frame.height)
    first = _agreeing(preview.head(size), frame.head(size))
    last = _agreeing(preview.tail(size).reverse(), frame.tail(size).reverse())
    if first == frame.height:
        return first, 0
    if first == last == size:  # constant columns show nothing
        return size // 4, size // 4
    return min(first, size - last), min(last, size - first)


def _agreeing(preview: pl.DataFrame, frame: pl.DataFrame) -> int:
    """Count the rows before the first that differs."""
    same = np.ones(preview.height + 1, dtype=bool)
    same[-1] = False
    for column in frame:
        if column.name in preview.columns and is_simple(column) and is_simple(shown := preview[column.name]):
            if column.dtype.is_numeric() and shown.dtype.is_numeric():
                same[:-1] &= np.isclose(column.cast(pl.Float64), shown.cast(pl.Float64), 1e-12, 0, equal_nan=True)
            elif column.dtype == shown.dtype:
                same[:-1] &= column.cast(pl.String).eq_missing(shown.cast(pl.String)).to_numpy()
    return int(same.argmin())
