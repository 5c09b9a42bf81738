"""Columns from folders named key=value, in which partitioned output keeps its factors."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache

import polars as pl

from workbench.readers import labels
from workbench.readers.cells import typed
from workbench.readers.files import DataFile
from workbench.readers.table import Table, with_constant
from workbench.results.findings import warning
from workbench.roles import vocabulary
from workbench.spec.keys import Reading

_NO_VALUE = "__HIVE_DEFAULT_PARTITION__"


def with_folder_columns(files: Sequence[DataFile], tables: list[Table], options: Reading) -> list[Table]:
    """Each key becomes a column. Where it varies it makes scenarios, unless it numbers the runs."""
    settings = [dict(file.settings) for file in files]
    for key in dict.fromkeys(key for own in settings for key in own):
        written = pl.Series(key, [own.get(key) for own in settings], pl.String)
        written = written.replace(_NO_VALUE, None)
        values = written if labels.twins(written, ".") else typed(written, ".")
        is_factor = not _names_a_run(key, options)
        tables = [_with_column(table, values.slice(index, 1), is_factor) for index, table in enumerate(tables)]
    return tables


@cache
def _is_named_as_run(key: str) -> bool:
    return vocabulary.is_named(key, vocabulary.RUN_FOLDER, vocabulary.SEED)


def _names_a_run(key: str, options: Reading) -> bool:
    return _is_named_as_run(key) or key == getattr(options, "replication", None)


def continues(earlier: DataFile, file: DataFile, options: Reading) -> bool:
    """Whether two files are pieces of one table: parts of a Parquet folder, or files in the folder of one run."""
    if getattr(options, "per", None) == "file" or earlier.settings != file.settings:
        return False
    declared = getattr(options, "replication", None)
    keys = [key for key, _ in file.settings]
    of_one_run = declared in keys or (declared is None and any(map(_is_named_as_run, keys)))
    return of_one_run or (file.dataset is not None and file.dataset == earlier.dataset)


def _with_column(table: Table, value: pl.Series, is_factor: bool) -> Table:
    key = value.name
    if key in table.frame.columns and not _agrees(table.frame[key], value):
        message = (
            f'{table.origin} lies in a folder for {key}={value[0]}, but its own column "{key}" has other values, '
            "which were used. Rename the folder or the column."
        )
        return replace(table, findings=[*table.findings, warning("folder_differs", message)])
    if key not in table.frame.columns:
        preview = None if table.preview is None else with_constant(table.preview.drop(key, strict=False), value)
        table = replace(table, frame=with_constant(table.frame, value), preview=preview)
    return replace(table, scenario=list(dict.fromkeys([*table.scenario, key]))) if is_factor else table


def _agrees(column: pl.Series, value: pl.Series) -> bool:
    own = typed(column.unique().cast(pl.String), ".")
    level = typed(value, ".")[0] if value.dtype == pl.String else value[0]
    return level is None or all(cell == level or str(cell) == str(value[0]) for cell in own)
