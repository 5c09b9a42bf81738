"""Parquet and Arrow."""

import os
from dataclasses import replace

import polars as pl

from workbench.readers.base import File
from workbench.readers.containers.values import about_times, with_seconds
from workbench.readers.table import Table
from workbench.results.findings import warning

_READ_WHOLE = 100_000  # rows; of a longer file only the wanted columns are read
_PREVIEW_ROWS = 1000
_END_OF_STREAM = b"\xff\xff\xff\xff\0\0\0\0"


def read_parquet(file: File) -> Table:
    lazy = pl.scan_parquet(file.path, glob=False, hive_partitioning=False)
    if lazy.select(pl.len()).collect().item() <= _READ_WHOLE:
        return _table(file, lazy.collect(), "parquet")
    names = lazy.collect_schema().names()
    preview = pl.concat([lazy.head(_PREVIEW_ROWS).collect(), lazy.tail(_PREVIEW_ROWS).collect()])
    chosen = lazy.select(pl.nth(names.index(name)) for name in file.wanted(names))
    return replace(_table(file, chosen.collect(), "parquet"), preview=with_seconds(preview))


def read_arrow(file: File) -> Table:
    with file.path.open("rb") as stream:
        if file.start.startswith(b"ARROW1"):
            return _table(file, pl.read_ipc(stream), "arrow")
        table = _table(file, pl.read_ipc_stream(stream), "arrow")
    with file.path.open("rb") as stream:
        stream.seek(-len(_END_OF_STREAM), os.SEEK_END)
        if stream.read() == _END_OF_STREAM:
            return table
    # A stream that stops between two batches of rows reads without an error.
    message = (
        f"{file.name} stops after row {table.frame.height:,} without its end mark. The simulation may have been "
        "killed; check that it finished, and that it closes the stream."
    )
    return replace(table, findings=[*table.findings, warning("truncated_line", message)])


def _table(file: File, frame: pl.DataFrame, format: str) -> Table:
    used = pl.DataFrame([frame[name] for name in file.wanted(frame.columns)])
    return Table(with_seconds(frame), file.name, format, findings=about_times(used, file.name))
