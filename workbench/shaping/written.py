"""Dates, times of day and amounts that a spec writes as text, read as the column that they are set against."""

import re
from collections.abc import Callable

import numpy as np
import polars as pl

from workbench.errors import DataError
from workbench.expressions.evaluate import NO_VALUE, Lookup
from workbench.expressions.tree import Call, Constant, Name, Node, rewritten
from workbench.readers.cells import Numbers

Reader = Callable[[pl.Series], Numbers]
_ORDERS, _EQUALITIES = ("<", "<=", ">", ">="), ("==", "!=")
_DATE = re.compile(r"\d{4}[-/]\d\d?[-/]\d\d?|\d\d?[-/.]\d\d?[-/.]\d{4}")
_NUMBERS = 0.9  # share of a column's cells; the others are faults in a column of numbers


def reading_like(text: str, column: pl.Series, read: Reader) -> float:
    """The number that `text` stands for beside this column. Its cells settle whether the day or the month is first."""
    alone = pl.Series([text])
    if column.dtype == pl.String:
        cells = column.unique(maintain_order=True).drop_nulls()
        own, together = read(cells), read(pl.concat([cells, alone]))
        if together.values[-1] is not None and together.values[:-1].equals(own.values):
            return float(together.values[-1])
        holds_timestamps = own.timestamps
    else:
        holds_timestamps = True
    found = read(alone)
    fits = found.timestamps if holds_timestamps else not found.remark
    if found.values[0] is None or not fits:
        example = "2025-01-31 08:00" if holds_timestamps else column.drop_nulls()[0]
        advice = " For the time of day, take the column % 86400, in seconds." * holds_timestamps
        raise DataError(f'"{text}" is not of the kind that "{column.name}" holds. Write it like "{example}".{advice}')
    return float(found.values[0])


def compared_as_numbers(node: Node, lookup: Lookup, is_timestamp: Callable[[str], bool], read: Reader) -> Node:
    """As text, "9:30" would come after "12:00", and "02/01/2025" after "01/07/2025"."""

    def holds_written_numbers(side: Node) -> bool:
        if not isinstance(side, Name):
            return False
        if (text := lookup(side.name, "any")).dtype != pl.String:
            return is_timestamp(side.name)
        present = np.count_nonzero(~text.drop_nulls().str.to_lowercase().is_in(NO_VALUE))
        return bool(0 < _NUMBERS * present <= lookup(side.name, "number").count())

    def as_number(side: Node, other: Node) -> Node:
        if isinstance(side, Constant) and isinstance(side.value, str) and isinstance(other, Name):
            return Constant(reading_like(side.value, lookup(other.name, "any").alias(other.name), read))
        return Call("positive", (side,))

    def change(part: Node) -> Node | None:
        if not isinstance(part, Call) or part.function not in (*_ORDERS, *_EQUALITIES):
            return None
        left, right = part.arguments
        texts = [side.value for side in part.arguments if isinstance(side, Constant) and isinstance(side.value, str)]
        columns = [side for side in part.arguments if isinstance(side, Name)]
        if len(texts) + len(columns) < 2 or not columns:
            return None
        if part.function in _EQUALITIES and not any(map(_DATE.match, texts)):
            return None
        if not all(map(holds_written_numbers, columns)):
            return None
        return Call(part.function, (as_number(left, right), as_number(right, left)))

    return rewritten(node, change)
