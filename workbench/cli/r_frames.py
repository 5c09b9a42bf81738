"""A data frame as the R package sends it. r/R/frames.R is the other half."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import polars as pl

from workbench.errors import DataError
from workbench.readers.table import Table
from workbench.rlink import classes, serial

_PLAIN_TYPES = {"double": pl.Float64, "integer": pl.Int64, "logical": pl.Boolean}


def read_frame(path: Path) -> Table:
    """Read the columns. They come in R's binary form, so that no number is rounded."""
    frame = pl.DataFrame({column["name"][0]: _series(column) for column in serial.loads(path.read_bytes())})
    return Table(frame, "The data", "table", scenarios_by_rank=True)


def _series(column: Mapping[str, Any]) -> pl.Series:
    (kind,) = column["kind"]
    numbers = pl.Series(column["values"], dtype=pl.Float64).fill_nan(None)
    if kind in _PLAIN_TYPES:
        return numbers.cast(_PLAIN_TYPES[kind])
    if kind == "date":
        return classes.timestamps(numbers, None)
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
