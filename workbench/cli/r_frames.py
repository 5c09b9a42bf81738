"""A data frame as the R package sends it. r/R/frames.R is the other half."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import polars as pl

from workbench.cli.r_units import SECONDS, UNITS, Times
from workbench.errors import DataError
from workbench.expressions.syntax import parsed_or_none
from workbench.expressions.tree import TESTS, Call, Name, walk
from workbench.readers.table import Table
from workbench.rlink import classes, serial

_PLAIN_TYPES = {"double": pl.Float64, "integer": pl.Int64, "logical": pl.Boolean}
_MOMENTS = ("date", "timestamp")
_NANOSECONDS = 1e9


def read_frame(path: Path, origin: str = "The data") -> tuple[Table, Times]:
    """Read the columns, and the units of their times. They come in R's binary form, so that no number is rounded."""
    columns = {column["name"][0]: column for column in serial.loads(path.read_bytes())}
    frame = pl.DataFrame({name: _series(column) for name, column in columns.items()})
    moments = [name for name, column in columns.items() if column["kind"][0] in _MOMENTS]
    units = {name: UNITS[column["unit"][0]] for name, column in columns.items() if "unit" in column}
    times = Times(units | dict.fromkeys(moments, SECONDS), frozenset(moments))
    return Table(frame, origin, "table", scenarios_by_rank=True), times


def with_amounts(table: Table, decision: Any) -> Table:
    """Turn the labels that a decision calculates with into numbers, as those of factor(nurses) in 300 * nurses."""
    texts = [decision.get(key) for key in ("minimise", "maximise")] if isinstance(decision, Mapping) else []
    objectives = [node for text in texts if isinstance(text, str) and (node := parsed_or_none(text))]
    calls = (part for node in objectives for part in walk(node) if isinstance(part, Call))
    operands = [*objectives, *(part for call in calls if call.function not in TESTS for part in call.arguments)]
    frame = table.frame
    for name in {table.find(part.name) for part in operands if isinstance(part, Name)}:
        if name and frame[name].dtype in (pl.Enum, pl.String):
            labels = frame[name].cast(pl.String)
            numbers = labels.cast(pl.Float64, strict=False)
            if numbers.count() == labels.count() and numbers.n_unique() == labels.n_unique():
                frame = frame.with_columns(numbers)
    return replace(table, frame=frame)


def with_dated_scenarios(table: Table, scenario: Any) -> Table:
    """Turn dates and times that name scenarios into labels, which would otherwise be shown as seconds since 1970."""
    names = [scenario] if isinstance(scenario, str) else scenario if isinstance(scenario, list) else []
    frame = table.frame
    for column in (frame[name] for name in frame.columns if name in names and frame[name].dtype == pl.Datetime):
        labels = column.dt.to_string("%Y-%m-%d %H:%M:%S%.f").str.strip_suffix(" 00:00:00")
        if labels.n_unique() == column.n_unique():  # an hour comes twice when the clocks go back
            frame = frame.with_columns(labels.cast(pl.Enum(labels.drop_nulls().unique().sort())))
    return replace(table, frame=frame)


def _series(column: Mapping[str, Any]) -> pl.Series:
    (kind,) = column["kind"]
    numbers = pl.Series(column["values"], dtype=pl.Float64).fill_nan(None)
    if kind in _PLAIN_TYPES:
        return numbers.cast(_PLAIN_TYPES[kind])
    if kind == "date":
        return classes.timestamps(numbers, None)
    if kind == "hms":
        return (numbers * _NANOSECONDS).round().cast(pl.Int64, strict=False).cast(pl.Duration("ns"))
    if kind == "timestamp":
        return _in_zone(numbers, column["zone"][0], column["name"][0])
    labels = classes.factor(numbers, pl.Series(column["levels"], dtype=pl.String), ordered=kind == "factor")
    return labels.cast(pl.Int64) if kind == "integer64" else labels


def _in_zone(seconds: pl.Series, zone: str, name: str) -> pl.Series:
    stamps = classes.timestamps(seconds, zone)
    if stamps.dtype == pl.Datetime("us", None):
        raise DataError(
            f'The column "{name}" has the time zone "{zone}", which is not known. '
            "Set its `tzone` attribute to one of OlsonNames()."
        )
    return stamps
