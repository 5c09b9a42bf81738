"""Formats that carry their own types: Parquet, Arrow, NumPy, JSON, SQLite and R's .rds."""

import json
import sqlite3
import warnings
from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from typing import Any

import numpy as np
import polars as pl

from workbench.errors import DataError
from workbench.readers.base import File
from workbench.readers.in_memory import as_table
from workbench.readers.table import Table, by_line


def read_parquet(file: File) -> Table:
    return _projected(file, pl.scan_parquet(file.path, glob=False, hive_partitioning=False), "parquet")


def read_arrow(file: File) -> Table:
    with file.path.open("rb") as stream:
        frame = pl.read_ipc(stream) if file.start.startswith(b"ARROW1") else pl.read_ipc_stream(stream)
    return Table(frame, file.name, "arrow")


def _projected(file: File, lazy: pl.LazyFrame, format: str) -> Table:
    names = lazy.collect_schema().names()
    if lazy.select(pl.len()).collect().item() <= 100_000:
        return Table(lazy.collect(), file.name, format)
    preview = pl.concat([lazy.head(1000).collect(), lazy.tail(1000).collect()])
    chosen = lazy.select(pl.nth(names.index(name)) for name in file.wanted(names))
    return Table(chosen.collect(), file.name, format, preview=preview)


def read_npy(file: File) -> Table:
    with file.path.open("rb") as stream:
        stored = np.load(stream, allow_pickle=False)
        return _from_arrays(file, stored if isinstance(stored, np.ndarray) else dict(stored), "npy")


def _from_arrays(file: File, data: Any, format: str) -> Table:
    aliases = {}
    if isinstance(data, np.ndarray) and not data.dtype.names:
        if data.ndim not in (1, 2):
            raise DataError(f"{file.name} holds an array of {data.ndim} dimensions. Save one or two.")
        aliases = {"value": "column_1"} if data.ndim == 1 else {}
        data = {f"column_{index}": column for index, column in enumerate(np.atleast_2d(data.T), 1)}
    return replace(as_table(data, file.name), format=format, aliases=aliases)


def read_json(file: File) -> Table:
    """JSON Lines, or one array of records. Nested objects give columns such as stats.wait."""
    findings, lines, records = [], [], []
    if file.head.lstrip().startswith("["):
        with file.path.open(encoding=file.encoding) as stream:
            records = json.load(stream)
    else:
        for number, line in file.lines():
            try:
                if line.strip() and not line.startswith(("#", "//", "```")):
                    records.append(json.loads(line))
                    lines.append(number)
            except json.JSONDecodeError as error:
                if line.endswith("\n") or not records:
                    raise file.error(number, f"not valid JSON ({error.msg}). Write one object on each line.") from None
                findings.append(file.cut_short(number))
    flat = [dict(_flattened(record if isinstance(record, dict) else {"value": record}, "")) for record in records]
    table = as_table(flat or {}, file.name)
    return replace(table, format="jsonl", findings=findings, locate=by_line(file.name, lines) if lines else None)


def _flattened(record: dict[str, Any], prefix: str) -> Iterator[tuple[str, Any]]:
    for key, value in record.items():
        if isinstance(value, dict):
            yield from _flattened(value, f"{prefix}{key}.")
        else:
            yield prefix + key, json.dumps(value) if isinstance(value, list) else value


def read_sqlite(file: File) -> Table:
    with closing(sqlite3.connect(f"{file.path.absolute().as_uri()}?mode=ro", uri=True)) as database:
        listed = "select name from sqlite_master where type in ('table', 'view') and name not like 'sqlite_%'"
        name = file.choose("table", file.options.table, [row[0] for row in database.execute(listed)])
        cursor = database.execute('select * from "{}"'.format(name.replace('"', '""')))
        rows = cursor.fetchall()
    columns = {column[0]: [row[index] for row in rows] for index, column in enumerate(cursor.description)}
    return replace(as_table(columns, file.name), format="sqlite", detected={"table": name})


def read_rds(file: File) -> Table:
    rdata = file.needs("rdata", "rds")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about classes such as tibbles, which are read as what they extend
        parsed = rdata.parser.parse_data(file.path.read_bytes(), extension=".rds")
        stored = rdata.conversion.convert(parsed, default_encoding="utf-8")
    tables = dict(_data_frames(stored, ""))
    if not tables:
        return _from_arrays(file, stored if isinstance(stored, dict) else np.asarray(stored), "rds")
    name = file.choose("table", file.options.table, list(tables))
    return replace(as_table(tables[name], file.name), format="rds", detected={"table": name} if name else {})


def _data_frames(stored: Any, name: str) -> Iterator[tuple[str, Any]]:
    if hasattr(stored, "columns"):
        yield name, stored
    elif isinstance(stored, dict | list):
        for key, item in stored.items() if isinstance(stored, dict) else enumerate(stored, 1):
            yield from _data_frames(item, f"{name}${key}" if name else str(key))
