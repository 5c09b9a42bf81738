"""Dates, times of day, amounts and ranked labels that a spec writes as text, read as the column that they meet."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol, TypeGuard

import numpy as np
import polars as pl

from workbench.errors import DataError
from workbench.expressions.evaluate import NO_VALUE, Lookup, evaluate
from workbench.expressions.syntax import as_name
from workbench.expressions.tree import Call, Constant, Name, Node, as_text, names_in, rewritten, walk
from workbench.readers import timestamps
from workbench.readers.cells import Numbers
from workbench.readers.zones import Zone

_ORDERS = ("<", "<=", ">", ">=")
_EQUALITIES = ("==", "!=")
_DATE_OR_TIME = re.compile(r"\d{4}[-/]\d\d?[-/]\d\d?|\d\d?[-/.]\d\d?[-/.]\d{4}|\d+:\d\d")
_NUMBERS = 0.9  # share of a column's cells; the others are faults in a column of numbers
_EARLIEST_TIMESTAMP = 1e8  # seconds since 1970, in 1973
_GLANCE = 100  # rows
_MOST_LABELS = 1000  # that are searched for another spelling


class CellReader(Protocol):
    """What has been learnt of a table's columns, and how its text is read."""

    timestamps: set[str]
    zoneless: set[str]
    times_of_day: set[str]
    durations: set[str]
    utc_offsets: list[float]
    zone: Zone | None

    def read(self, text: pl.Series) -> Numbers: ...


def is_date_or_time(node: Node) -> bool:
    return _is_text(node) and (bool(_DATE_OR_TIME.match(str(node.value))) or timestamps.is_timestamp(str(node.value)))


def _is_text(node: Node) -> TypeGuard[Constant]:
    return isinstance(node, Constant) and isinstance(node.value, str)


def _rank(column: Name, ranked: list[str]) -> Node:
    """Write the expression for the place of a column's label among the `ranked` ones. It is missing if that is."""
    terms: list[Node] = [
        Call("*", (Call("==", (column, Constant(label))), Constant(float(place)))) for place, label in enumerate(ranked)
    ]
    while len(terms) > 1:  # in pairs, so that many labels make no deep tree
        pairs = [tuple(terms[start : start + 2]) for start in range(0, len(terms), 2)]
        terms = [Call("+", pair) if len(pair) > 1 else pair[0] for pair in pairs]
    return terms[0]


def reading_like(text: str, column: pl.Series, columns: CellReader) -> float:
    """The number that `text` stands for beside this column, whose cells settle if the day or the month is first."""
    alone, value = pl.Series([text]), None
    holds_timestamps, has_zone = column.name in columns.timestamps, column.name not in columns.zoneless
    if column.dtype == pl.String:
        cells = column.unique(maintain_order=True).drop_nulls()
        own, together = columns.read(cells), columns.read(pl.concat([cells, alone]))
        holds_timestamps, has_zone = own.timestamps, own.offsets is not None
        value = together.values[-1] if together.values[:-1].equals(own.values) else None
    if value is None:
        found = columns.read(alone)
        fits = found.timestamps if holds_timestamps else found.times if column.dtype != pl.String else not found.remark
        value = found.values[0] if fits else None
    if value is None:
        example = "2025-01-31 08:00" if holds_timestamps else column.drop_nulls()[0]
        advice = " For the time of day, take the column % 86400, in seconds." * holds_timestamps
        raise DataError(f'"{text}" is not of the kind that "{column.name}" holds. Write it like "{example}".{advice}')
    if not (holds_timestamps and has_zone and any(columns.utc_offsets)) or timestamps.names_zone(text):
        return float(value)
    if columns.zone and set(columns.utc_offsets) <= set(columns.zone.offsets):
        return columns.zone.moment_of(value)
    if len(columns.utc_offsets) > 1:
        raise DataError(
            f'the timestamps have several time zones, so give that of "{text}", as in "2025-01-31 08:00-05:00".'
        )
    return float(value - columns.utc_offsets[0])


@dataclass(frozen=True)
class Comparisons:
    """Rewrites the comparisons of an expression, so that they go by what text stands for.

    As text, "9:30" would come after "12:00", "02/01/2025" after "01/07/2025", and "high" before "low".
    """

    columns: CellReader
    lookup: Lookup
    ranked_labels: Callable[[str], list[str]]
    whole: Node

    def by_value(self) -> Node:
        return rewritten(self.whole, self._changed)

    def _changed(self, node: Node) -> Node | None:
        if not isinstance(node, Call) or node.function not in (*_ORDERS, *_EQUALITIES):
            return None
        left, right = node.arguments
        self._refuse_small_number(left, right)
        self._refuse_small_number(right, left)
        named = [side for side in node.arguments if isinstance(side, Name)]
        texts = [side for side in node.arguments if _is_text(side)]
        if not named or len(named) + len(texts) < 2:
            return None
        is_order = node.function in _ORDERS
        if (is_order or any(map(is_date_or_time, texts))) and all(map(self._holds_written_numbers, named)):
            return Call(node.function, (self._as_number(left, right), self._as_number(right, left)))
        if not texts:
            return self._columns_by_rank(node.function, *named) if is_order else None
        self._refuse_other_spelling(named[0], str(texts[0].value))
        return self._by_rank(node, named[0], str(texts[0].value)) if is_order else None

    def _holds_written_numbers(self, side: Name) -> bool:
        if (text := self.lookup(side.name, "any")).dtype != pl.String:
            if text.dtype.is_numeric():
                self.lookup(side.name, "number")  # which finds timestamps that are written as digits
            return side.name in self.columns.timestamps | self.columns.times_of_day | self.columns.durations
        present = np.count_nonzero(~text.drop_nulls().str.to_lowercase().is_in(NO_VALUE))
        return bool(0 < _NUMBERS * present <= self.lookup(side.name, "number").count())

    def _as_number(self, side: Node, other: Node) -> Node:
        if _is_text(side) and isinstance(other, Name):
            return Constant(
                reading_like(str(side.value), self.lookup(other.name, "any").alias(other.name), self.columns)
            )
        return Call("positive", (side,))

    def _by_rank(self, node: Call, column: Name, label: str) -> Node | None:
        """Compare a column of ordered labels with one of them, by their ranks."""
        if not (ranked := self.ranked_labels(column.name)):
            return None
        if label not in ranked:
            raise DataError(f'"{label}" is none of the ordered labels of "{column.name}": {", ".join(ranked)}.')
        place = Constant(float(ranked.index(label)))
        return Call(node.function, tuple(_rank(column, ranked) if side == column else place for side in node.arguments))

    def _columns_by_rank(self, function: str, left: Name, right: Name) -> Node | None:
        """Compare two columns of ordered labels by their ranks."""
        if any(self.lookup(side.name, "any").dtype != pl.String for side in (left, right)):
            return None
        ranked, other = self.ranked_labels(left.name), self.ranked_labels(right.name)
        if ranked != other:
            raise DataError(
                f'"{left.name}" and "{right.name}" do not have the same ordered labels, so neither is the larger. '
                "Give both the same levels, or compare each with a label."
            )
        return Call(function, (_rank(left, ranked), _rank(right, ranked))) if ranked else None

    def _refuse_other_spelling(self, column: Name, label: str) -> None:
        """Refuse a label that the column never has, if it has one that differs only in case or padding."""
        labels = self.lookup(column.name, "any")
        if labels.dtype != pl.String or (labels == label).any():
            return
        for own in labels.drop_nulls().unique(maintain_order=True).head(_MOST_LABELS):
            if own.casefold() == label.strip().casefold() and Constant(own) not in walk(self.whole):
                raise DataError(f'"{column.name}" is never "{label}", but it is "{own}". Spell them alike.')

    def _refuse_small_number(self, column: Node, number: Node) -> None:
        """Refuse to compare timestamps with a number such as 1998, which 2025-12-15 comes to without its quotes."""
        if not isinstance(column, Name) or names_in(number) or _is_text(number):
            return
        if self.lookup(column.name, "any").dtype == pl.Boolean:
            return
        limit = evaluate(number, self.lookup, 1, "number")[0]
        written, seconds = self.lookup(column.name, "any"), self.lookup(column.name, "number")
        if written.dtype.is_numeric() and not written.head(_GLANCE).equals(seconds.head(_GLANCE)):
            return  # dates such as 20250309 are compared as they are written
        if (
            column.name in self.columns.timestamps
            and limit
            and limit < _EARLIEST_TIMESTAMP < seconds.drop_nulls().head(1).sum()
        ):
            raise DataError(
                f'"{column.name}" holds timestamps, which expressions read as seconds since 1970, so {as_text(number)} '
                f'lies before all of them. Put a date in quotes, as in "2025-01-31". For the time of day, test '
                f"{as_name(column.name)} % 86400."
            )
