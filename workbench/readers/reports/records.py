"""Records of named cells to columns."""

from collections.abc import Mapping, Sequence

import polars as pl

from workbench.readers.base import File
from workbench.readers.cells import typed
from workbench.results.findings import Finding, note

Record = Mapping[str, str]


def as_text(records: Sequence[Record]) -> pl.DataFrame:
    """A column for each name that occurs, in order of first appearance."""
    names = dict.fromkeys(name for shape in dict.fromkeys(map(tuple, records)) for name in shape)
    return pl.DataFrame([pl.Series(name, [record.get(name) for record in records], pl.String) for name in names])


def with_types(frame: pl.DataFrame, decimal: str | None = ".") -> pl.DataFrame:
    """A column with a cell that is not a number stays text, so that an analysis of it names that cell."""
    return pl.DataFrame([typed(column, decimal) for column in frame])


def unended(file: File, number: int, line: str) -> list[Finding]:
    """For the last line, if nothing shows that its last number is whole."""
    message = f"{file.name}, line {number}: the last number has no line end and may be cut short. It was kept."
    return [] if line.endswith("\n") else [note("truncated_line", message)]
