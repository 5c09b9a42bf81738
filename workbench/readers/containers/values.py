"""Python values to typed columns, and the times in such columns, without losing digits."""

from collections.abc import Sequence
from itertools import combinations
from typing import Any

import polars as pl

from workbench.errors import listing
from workbench.readers.clocks import as_seconds
from workbench.results.findings import Finding, note, warning

EXACT_INTEGERS = 2**53  # above this, neighbouring integers are one float
_INT64 = 2**63
# Timestamps are read to the microsecond, which is 1% of this.
_SHORTEST_NANOSECONDS = 100_000
_ROWS_EXAMINED = 10_000


def column_of(items: Sequence[Any]) -> pl.Series:
    """Values of one type keep it. A mixture is text, so that an error comes only if the column is used."""
    items = [None if _is_missing(item) else item for item in items]
    kinds = {type(item) for item in items} - {type(None)}
    largest = max(abs(item) for item in items if type(item) is int) if int in kinds else 0
    if float in kinds and kinds <= {int, float} and largest <= EXACT_INTEGERS:
        return pl.Series(items, dtype=pl.Float64)
    try:
        if len(kinds) == 1 and largest < _INT64 and not (series := pl.Series(items)).dtype.is_object():
            return series
    except (TypeError, ValueError, OverflowError, pl.exceptions.PolarsError):
        pass
    return text_of(items)


def text_of(items: Sequence[Any]) -> pl.Series:
    """2 and 2.0 are the same label."""
    plain = (int(item) if _is_whole(item) else item for item in items)
    return pl.Series([None if item is None else str(item) for item in plain], dtype=pl.String)


def _is_missing(item: Any) -> bool:
    return item != item if isinstance(item, float) else type(item).__name__ in ("NAType", "NaTType")


def _is_whole(item: Any) -> bool:
    return isinstance(item, float) and item.is_integer() and abs(item) <= EXACT_INTEGERS


def with_seconds(frame: pl.DataFrame) -> pl.DataFrame:
    """Turn durations into seconds, down to their last tick."""
    return frame.with_columns(as_seconds(column) for column in frame if column.dtype == pl.Duration)


def in_seconds(origin: str, names: Sequence[str]) -> list[Finding]:
    quoted = listing(f'"{name}"' for name in names)
    return [note("durations", f"{origin}: the durations in {quoted} were converted to seconds.")] if names else []


def about_times(frame: pl.DataFrame, origin: str) -> list[Finding]:
    """What a user should know about the durations and timestamps of these columns."""
    if not any(dtype.is_temporal() for dtype in frame.dtypes):
        return []
    findings = in_seconds(origin, [column.name for column in frame if column.dtype == pl.Duration])
    stamps = [column.dt.epoch("ns") for column in frame.head(_ROWS_EXAMINED) if _has_nanoseconds(column)]
    gaps = [column.sort().diff() for column in stamps] + [one - other for one, other in combinations(stamps, 2)]
    for gap in gaps:
        typical = gap.filter(gap != 0).abs().median()
        if isinstance(typical, float) and typical < _SHORTEST_NANOSECONDS:
            message = (
                f'{origin}: timestamps such as those in "{gap.name}" are about {typical:,.0f} ns apart, but are read '
                "to the microsecond. Save them as durations or numbers, counted from the start of the run."
            )
            return [*findings, warning("timestamps_rounded", message)]
    return findings


def _has_nanoseconds(column: pl.Series) -> bool:
    return column.dtype == pl.Datetime and bool((column.dt.nanosecond() % 1000 != 0).any())
