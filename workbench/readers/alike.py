"""Small delimited files that are written like an earlier one, whose dialect and header need not be worked out again.

A file is read here only if each cell is plainly of its column's kind and there is nothing to remark on. Any other file
is read in full, so both ways give the same table.
"""

import csv
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import polars as pl

from workbench.expressions.evaluate import NO_VALUE
from workbench.readers import delimited, iteration_variables, labels
from workbench.readers.base import File, Row
from workbench.readers.body import Body
from workbench.readers.cells import MISSING
from workbench.readers.files import DataFile
from workbench.readers.formats import FORMATS
from workbench.readers.grid import HEAD_ROWS, decimal_of, layout_of
from workbench.readers.layout import Layout, is_number
from workbench.readers.table import Table, by_line
from workbench.spec.keys import Reading
from workbench.text import detect_encoding

Cells = Sequence[str]

_MOST_BYTES = 65_536  # as many as a format is recognised by
_FEWEST_ROWS = 3  # with the header
_DELIMITER_NAMED = {name: mark for mark, name in delimited.DELIMITERS.items()} | {"none": delimited.NO_DELIMITER}
_GAPS = frozenset(cell for cell in MISSING if cell.lower() in NO_VALUE)
_BETWEEN = "\0"  # joins a column's cells, so that one match tests them all


@dataclass(frozen=True)
class _Kind:
    name: str
    dtype: type[pl.DataType]
    pattern: re.Pattern[str]
    value: Callable[[str], Any]

    @property
    def is_number(self) -> bool:
        return self.dtype in (pl.Int64, pl.Float64)


@cache
def _kinds(decimal: str | None) -> list[_Kind]:
    """The kinds of column whose type is beyond doubt. The first that fits counts."""

    def kind(name: str, dtype: type[pl.DataType], cell: str, value: Callable[[str], Any]) -> _Kind:
        return _Kind(name, dtype, re.compile(f"(?:{cell}{_BETWEEN})*+"), value)

    whole = "-?[0-9]{1,18}+"
    fraction = rf"(?:{re.escape(decimal)}[0-9]{{1,40}}+)?+" if decimal else ""
    as_float = (lambda cell: float(cell.replace(",", "."))) if decimal == "," else float
    not_words = "|".join(map(re.escape, {*NO_VALUE, *MISSING, "true", "false", "inf", "infinity"}))
    return [
        kind("whole", pl.Int64, whole, int),
        kind("decimal", pl.Float64, rf"{whole}{fraction}(?:[eE][-+]?[0-9]{{1,3}}+)?+", as_float),
        kind("truth", pl.Boolean, "(?:[Tt]rue|TRUE|[Ff]alse|FALSE)", lambda cell: cell[0] in "Tt"),
        kind("date", pl.String, r"(?a:\d{4}-\d\d-\d\d(?:[T ]\d\d:\d\d(?::\d\d(?:\.\d{1,9})?)?)?)", str),
        kind("word", pl.String, rf"(?!(?i:{not_words}){_BETWEEN})[A-Za-z][\w.-]*+(?: [\w.-]++)*+", str),
    ]


@dataclass(frozen=True)
class _Dialect:
    encoding: str
    delimiter: str
    decimal: str | None


@dataclass(frozen=True)
class _Plain:
    """A file with a header, and rows of one width in which every column is of one kind."""

    file: File
    lines: list[str]
    rows: list[Row]  # the header first
    columns: list[Cells]
    kinds: tuple[_Kind, ...]


class AlikeFiles:
    """Reads files one after another, and learns from those that `in_full` had to read."""

    def __init__(self, options: Reading, in_full: Callable[[DataFile], Table]) -> None:
        self._options, self._in_full = options, in_full
        self._dialects: dict[bytes, _Dialect] = {}  # by the first line
        self._examples: dict[tuple[bytes, _Dialect, tuple[_Kind, ...]], tuple[Table, Layout]] = {}
        self._holds_labels = cache(lambda name: labels.holds_labels(name, options))

    def read(self, source: DataFile) -> Table:
        content = _if_small(source)
        header = content.partition(b"\n")[0]
        if (dialect := self._dialects.get(header)) and (plain := self._plain(source, content, dialect)):
            example = self._examples.get((header, dialect, plain.kinds))
            if example and (table := self._like(plain, dialect, *example)):
                return table
        table = self._in_full(source)
        if (dialect := _dialect_of(table)) and (plain := self._plain(source, content, dialect)):
            layout = layout_of(plain.file, plain.rows[:HEAD_ROWS])
            if layout.first == 1 and layout.numeric and layout.names == table.columns:
                self._dialects[header] = dialect
                self._examples[header, dialect, plain.kinds] = table, layout
        return table

    def _plain(self, source: DataFile, content: bytes, dialect: _Dialect) -> _Plain | None:
        """Split a file in a known dialect. None if anything in it needs the full reading."""
        if not content.endswith(b"\n") or self._options.skip or detect_encoding(content) != dialect.encoding:
            return None
        try:
            text = content.decode(dialect.encoding).replace("\r\n", "\n")
            lines = text.split("\n")[:-1]
            rows = list(csv.reader(lines, delimiter=dialect.delimiter, skipinitialspace=True, strict=True))
            columns: list[Cells] = list(zip(*rows[1:], strict=True))
        except (ValueError, csv.Error):  # another encoding, uneven rows or an open quote
            return None
        if "\r" in text or _BETWEEN in text or iteration_variables.are_mentioned(lines[0]):
            return None
        is_rectangle = len(rows) == len(lines) and len(columns) == len(rows[0])
        if not is_rectangle or len(rows) < _FEWEST_ROWS or rows.count(rows[0]) > 1:
            return None
        kinds = tuple(filter(None, (_kind_of(cells, dialect) for cells in columns)))
        if len(kinds) < len(columns) or not _gaps_are_harmless(rows):
            return None
        file = File(source.path, source.name, self._options, dialect.encoding, content, text, source=source.path)
        return _Plain(file, lines, list(enumerate(rows, 1)), columns, kinds)

    def _like(self, plain: _Plain, dialect: _Dialect, example: Table, layout: Layout) -> Table | None:
        """Make the table, unless the file shows something that its example does not settle."""
        if any(map(is_number, plain.rows[0][1])) or not _has_dialect(plain, dialect) or not _is_delimited(plain):
            return None
        # Cells of these kinds make no comment, and put no word such as Total among numbers.
        body = Body(plain.file, layout, dialect.delimiter, plain.rows[1:HEAD_ROWS])
        if not body.has_plain_end(plain.rows[1:]):
            return None
        columns = []
        spellings: dict[str, dict[float, str]] = {}
        for index, (name, cells, kind) in enumerate(zip(layout.names, plain.columns, plain.kinds, strict=True)):
            values = _values(cells, kind)
            columns.append(pl.Series(name, values, kind.dtype))
            may_be_label = kind.is_number and index < labels.COLUMNS_JUDGED
            if may_be_label and (self._holds_labels(name) or labels.repeat_a_few(cells)):
                if (own := labels.sole_spellings(cells, values)) is None:
                    return None
                spellings |= {name: own} if own else {}
        name, lines = plain.file.name, range(2, len(plain.rows) + 1)
        return replace(
            example, frame=pl.DataFrame(columns), origin=name, spellings=spellings, locate=by_line(name, lines)
        )


def _if_small(source: DataFile) -> bytes:
    """The content of a small file. Empty for any other, and for one whose fault the full reading will name."""
    try:
        with source.path.open("rb") as stream:
            content = stream.read(_MOST_BYTES)
    except OSError:
        return b""
    return content if len(content) < _MOST_BYTES else b""


def _dialect_of(table: Table) -> _Dialect | None:
    """Give the dialect of delimited text that has a header in its first line, and gave no cause for a remark."""
    detected = table.detected
    if table.findings or detected.get("header") != "line 1" or detected.get("delimiter") not in _DELIMITER_NAMED:
        return None
    if detected.get("encoding") not in ("utf-8", "utf-8-sig"):
        return None
    return _Dialect(detected["encoding"], _DELIMITER_NAMED[detected["delimiter"]], table.decimal)


def _kind_of(cells: Cells, dialect: _Dialect) -> _Kind | None:
    may_have_gaps = dialect.delimiter not in (" ", delimited.NO_DELIMITER)
    has_gaps = may_have_gaps and not _GAPS.isdisjoint(cells)
    joined = _BETWEEN.join([cell for cell in cells if cell not in _GAPS] if has_gaps else cells) + _BETWEEN
    kind = next((kind for kind in _kinds(dialect.decimal) if kind.pattern.fullmatch(joined)), None)
    return kind if kind and (kind.is_number or not has_gaps) else None


def _values(cells: Cells, kind: _Kind) -> list[Any]:
    if _GAPS.isdisjoint(cells):
        return list(map(kind.value, cells))
    return [None if cell in _GAPS else kind.value(cell) for cell in cells]


def _gaps_are_harmless(rows: list[list[str]]) -> bool:
    """Whether no row is empty, and those are full that show where the data start and which columns hold numbers."""
    judged = rows[1], rows[min(len(rows), HEAD_ROWS) // 2]
    return all(map(_GAPS.isdisjoint, judged)) and all(map(any, rows))


def _has_dialect(plain: _Plain, dialect: _Dialect) -> bool:
    """Whether the file has this dialect, which is worked out again only if the rows leave room for another."""
    body = plain.file.head[len(plain.lines[0]) :]
    has_other_marks = any(mark in body for mark in delimited.DELIMITERS if mark != dialect.delimiter)
    if not has_other_marks and dialect.delimiter != ";" and dialect.decimal == ".":
        return True
    lines = ((number, f"{line}\n") for number, line in enumerate(plain.lines, 1))
    return (
        delimited.delimiter_of(plain.file, lines) == dialect.delimiter
        and decimal_of(plain.file, plain.rows[1:HEAD_ROWS], dialect.delimiter) == dialect.decimal
    )


def _is_delimited(plain: _Plain) -> bool:
    """Whether no other format claims the file. Under the first rows only words could, so each set is shown once."""
    if declared := plain.file.options.format:
        return declared in ("csv", "tsv")
    words = [cells for cells, kind in zip(plain.columns, plain.kinds, strict=True) if kind.name == "word"]
    distinct = dict(zip(zip(*words, strict=True), plain.lines[1:], strict=False))
    file = replace(plain.file, head="\n".join([*plain.lines[:_FEWEST_ROWS], *distinct.values(), ""]))
    return next(format for format in FORMATS if format.recognises(file)).name == "delimited"
