"""What every reader and model yields: a plain table, and what its format says about it."""

import re
import unicodedata
from bisect import bisect_right
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import accumulate, groupby

import polars as pl

from workbench.errors import DataError, listing
from workbench.readers.clocks import as_seconds
from workbench.results.estimate import Horizon
from workbench.results.findings import Finding

# Given a file's column names, the ones that are needed. Readers of large files may leave out the rest.
Wanted = Callable[[Sequence[str]], Sequence[str]]


@dataclass(frozen=True)
class Unwritten:
    """Says that at each of `steps`, a thing in the column `key` has no row if its values are zero."""

    key: str
    steps: pl.DataFrame
    meaning: str  # such as "lane without a queue"


@dataclass(frozen=True)
class Table:
    """The rows of a file or a model, with what their format says about them.

    `frame` may hold only the wanted columns; `preview` then has every column, for the first and last rows.
    `parts` gives the row at which each file or simulated run begins. `scenario` lists the columns that make scenarios
    where they vary, and `signal` those that say which quantity a row is about.
    """

    frame: pl.DataFrame
    origin: str
    format: str
    preview: pl.DataFrame | None = None
    replication: str | None = None
    time: str | None = None
    scenario: Sequence[str] = ()
    signal: Sequence[str] = ()
    horizon: Horizon | None = None
    row: str = "row"  # what one row is about
    events: Sequence[str] = ()  # columns that hold the time of an event, and are missing if it never happened
    timestamps: Sequence[str] = ()  # numeric columns that count seconds since 1970
    utc_offsets: Sequence[float] = ()  # of the time zones that those were written in
    repeats: Mapping[str, float] = field(default_factory=dict)  # for each event, the share of times that were left out
    running_means: Sequence[str] = ()  # columns that the format is known to average from the start of the run
    not_a_series: str = ""  # why the rows of a run do not follow one another in time, if the format shows that
    spellings: Mapping[str, Mapping[float, str]] = field(default_factory=dict)  # of labels that were read as numbers
    aliases: Mapping[str, str] = field(default_factory=dict)
    findings: Sequence[Finding] = ()
    detected: Mapping[str, str] = field(default_factory=dict)
    decimal: str | None = "."  # None if nothing in the file shows it
    parts: Sequence[int] = (0,)
    locate: Callable[[int], str] | None = None
    unwritten: Unwritten | None = None
    scenarios_by_rank: bool = False  # scenarios follow the order of ranked labels, and not that of the rows

    @property
    def columns(self) -> list[str]:
        return list(dict.fromkeys([*(() if self.preview is None else self.preview.columns), *self.frame.columns]))

    def place(self, row: int) -> str:
        return self.locate(row) if self.locate else f"{self.origin}, row {row + 1}"

    def find(self, name: str) -> str | None:
        return find_column(name, self.columns) or self.aliases.get(find_column(name, self.aliases) or "")


def find_column(name: str, columns: Iterable[str]) -> str | None:
    """The column of that name, or else the only one that differs just in case, padding, or spaces for underscores."""
    columns = list(columns)
    if name in columns:
        return name
    key = _loose(name)
    matches = [column for column in columns if _loose(column) == key]
    return matches[0] if len(matches) == 1 else None


def _loose(name: str) -> str:
    return re.sub(r"[\s_]+", "_", unicodedata.normalize("NFKC", name).strip().casefold())


def unique_names(names: Iterable[str]) -> list[str]:
    """Unnamed columns become column_N, and the second of a name gets _2."""
    result: dict[str, None] = {}
    for position, name in enumerate(names, 1):
        base = candidate = name.strip() or f"column_{position}"
        copy = 1
        while candidate in result:
            copy += 1
            candidate = f"{base}_{copy}"
        result[candidate] = None
    return list(result)


def by_line(origin: str, lines: Sequence[int], unit: str = "line") -> Callable[[int], str]:
    return lambda row: f"{origin}, {unit} {lines[row]}"


def with_constant(frame: pl.DataFrame, value: pl.Series) -> pl.DataFrame:
    """Add a column that repeats one value. An expression would take longer than a small file takes to read."""
    return frame.hstack([value.new_from_index(0, frame.height)])


def joined(tables: Sequence[Table], origin: str) -> Table:
    """One table after another. A column that some lack is missing in their rows."""
    if len(tables) == 1:
        return tables[0]
    first = tables[0]
    if other := next((table for table in tables if table.format != first.format), None):
        raise DataError(f"{first.origin} is {first.format} but {other.origin} is {other.format}. Use separate sources.")
    marks = {table.decimal for table in tables} - {None}

    def stacked(frames: Iterable[pl.DataFrame]) -> pl.DataFrame:
        frames = _alike_together(frames)
        renamed = [
            frame.rename({name: known for name in frame.columns if (known := _same(name, first, frame))})
            for frame in frames
        ]
        renamed = _with_common_types(renamed)
        if marks == {","}:
            renamed = _with_decimal_commas(renamed)
        try:
            return pl.concat(renamed, how="diagonal_relaxed", rechunk=True)
        except pl.exceptions.PolarsError as error:
            raise DataError(
                f"The columns of {listing(t.origin for t in tables)} do not fit together: {error}"
            ) from None

    starts = list(accumulate((table.frame.height for table in tables[:-1]), initial=0))
    places = [(table.locate, table.origin) for table in tables]  # without the frames, so that those can be freed

    def locate(row: int) -> str:
        index = bisect_right(starts, row) - 1
        inner, name = places[index]
        return inner(row - starts[index]) if inner else f"{name}, row {row - starts[index] + 1}"

    partial = any(table.preview is not None for table in tables)
    return replace(
        first,
        frame=stacked(table.frame for table in tables),
        origin=origin,
        preview=stacked(t.frame if t.preview is None else t.preview for t in tables) if partial else None,
        replication=next((table.replication for table in tables if table.replication), None),
        time=next((table.time for table in tables if table.time), None),
        horizon=next((table.horizon for table in tables if table.horizon), None),
        scenario=_union([first.find(name) or name for name in table.scenario] for table in tables),
        signal=_union(table.signal for table in tables),
        events=_union(table.events for table in tables),
        timestamps=_union(table.timestamps for table in tables),
        aliases={alias: name for table in reversed(tables) for alias, name in table.aliases.items()},
        findings=_summarised([finding for table in tables for finding in table.findings]),
        decimal=marks.pop() if len(marks) == 1 else None,
        parts=[start + part for start, table in zip(starts, tables, strict=True) for part in table.parts],
        locate=locate,
    )


def _alike_together(frames: Iterable[pl.DataFrame]) -> list[pl.DataFrame]:
    """Stack neighbours with the same columns and types, so that thousands need not be reconciled one by one."""
    return [pl.concat(alike) for _, alike in groupby(frames, lambda frame: (frame.columns, frame.dtypes))]


def _union(lists: Iterable[Sequence[str]]) -> list[str]:
    return list(dict.fromkeys(name for names in lists for name in names))


def _with_common_types(frames: list[pl.DataFrame]) -> list[pl.DataFrame]:
    """Reconcile times and ranked labels whose type differs between files, which polars would refuse or garble."""
    types: dict[str, list[pl.DataType]] = {}
    for frame in frames:
        for name, dtype in frame.schema.items():
            if dtype not in types.setdefault(name, []) and dtype != pl.Null:
                types[name].append(dtype)
    mixed = {name: found for name, found in types.items() if len(found) > 1}
    return [
        frame.with_columns(_fitted(frame[name], found) for name, found in mixed.items() if name in frame.columns)
        for frame in frames
    ]


def _fitted(column: pl.Series, types: list[pl.DataType]) -> pl.Series:
    if column.dtype in (pl.Time, pl.Duration):
        return as_seconds(column)
    if isinstance(column.dtype, pl.Datetime):
        zones = {dtype.time_zone for dtype in types if isinstance(dtype, pl.Datetime)}
        return column.dt.convert_time_zone("UTC") if len(zones) > 1 else column
    if isinstance(column.dtype, pl.Enum):
        orders = [dtype.categories.to_list() for dtype in types if isinstance(dtype, pl.Enum)]
        fullest = max(orders, key=len)
        agree = all(order == [label for label in fullest if label in order] for order in orders)
        text = column.cast(pl.String)
        return text.cast(pl.Enum(fullest)) if agree and len(orders) == len(types) else text
    return column


def _with_decimal_commas(frames: list[pl.DataFrame]) -> list[pl.DataFrame]:
    """Write numbers that join a column of text with a comma, since a point would be read as separating thousands."""
    texts = {column.name for frame in frames for column in frame if column.dtype == pl.String}
    return [
        frame.with_columns(
            column.cast(pl.String).str.replace(".", ",", literal=True)
            for column in frame
            if column.name in texts and column.dtype.is_float()
        )
        for frame in frames
    ]


def _same(name: str, first: Table, frame: pl.DataFrame) -> str | None:
    if name in first.frame.columns:
        return None
    known = find_column(name, first.frame.columns)
    return None if known in frame.columns else known


def _summarised(findings: list[Finding]) -> list[Finding]:
    """One of each code and severity, so that a note never stands in for a warning."""
    by_code: dict[tuple[str, str], list[Finding]] = {}
    for finding in findings:
        by_code.setdefault((finding.code, finding.severity), []).append(finding)
    return [
        like[0] if len(like) == 1 else replace(like[0], message=f"{like[0].message} ({len(like) - 1:,} more like it.)")
        for like in by_code.values()
    ]
