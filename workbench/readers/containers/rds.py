"""R's .rds and .RData: data frames, matrices, vectors, coda's chains, and lists that hold them."""

import warnings
from collections.abc import Iterator
from dataclasses import replace

import polars as pl

from workbench.errors import DataError
from workbench.readers.base import File
from workbench.readers.containers.r_matrices import with_row_names
from workbench.readers.containers.r_objects import RValue
from workbench.readers.containers.values import column_of, in_seconds
from workbench.readers.in_memory import as_table
from workbench.readers.table import Table, joined, unique_names
from workbench.results.findings import note

Column = tuple[str, pl.Series, bool]  # its name, its values, and whether it was a difftime


def read(file: File) -> Table:
    rdata = file.needs("rdata", "rds")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about parts of objects that are not read
        stored = RValue.parse(rdata, file.path.read_bytes())
    tables = _tables(stored, file.options.table)
    if not tables:
        return _table(file, stored)
    names = unique_names(name or "data" for name, _ in tables)
    name = file.choose("table", file.options.table, names)
    path, chosen = tables[names.index(name)]
    table = _chains(file, chosen) if _is_chains(chosen) else _table(file, chosen)
    return replace(table, detected={"table": name} if path else {})


def _tables(stored: RValue, given: str | None) -> list[tuple[str, RValue]]:
    """The data frames and chains inside an object, or else its matrices. `given` may also name a vector."""
    parts = list(_parts(stored, "", into_models=True))
    if given is None:  # a fitted model keeps a copy of its data, which is not what was saved as results
        own = list(_parts(stored, "", into_models=False))
        parts = own if any(_is_table(part) or part.is_matrix for _, part in own) else parts
    frames = [(name, part) for name, part in parts if _is_table(part)]
    matrices = [(name, part) for name, part in parts if part.is_matrix]
    vectors = [(name, part) for name, part in parts if name == given and part.is_atomic]
    if frames and given is None:
        return frames
    return list({id(part): (name, part) for name, part in frames + matrices + vectors}.values())  # each once


def _is_table(stored: RValue) -> bool:
    return stored.inherits("data.frame") or _is_chains(stored)


def _parts(stored: RValue, path: str, *, into_models: bool) -> Iterator[tuple[str, RValue]]:
    is_open = into_models or not path or not stored.texts("class")
    if stored.is_list and is_open and not _is_table(stored) and not stored.is_matrix:
        for position, (name, item) in enumerate(stored.items(), 1):
            yield from _parts(item, f"{path}${name or position}".removeprefix("$"), into_models=into_models)
    else:
        yield path, stored


def _is_chains(stored: RValue) -> bool:
    return stored.inherits("mcmc") or stored.inherits("mcmc.list")


def _chains(file: File, stored: RValue) -> Table:
    if stored.is_atomic:
        return replace(_table(file, stored), horizon="steady_state")
    tables = [_table(file, chain) for _, chain in stored.items()]
    key = unique_names([*tables[0].columns, "chain"])[-1]
    numbered = [
        replace(table, frame=table.frame.with_columns(pl.lit(number, pl.Int64).alias(key)))
        for number, table in enumerate(tables, 1)
    ]
    return replace(joined(numbered, file.name), replication=key, horizon="steady_state", parts=(0,), locate=None)


def _table(file: File, stored: RValue) -> Table:
    columns = list(_columns(file, stored, ""))
    if not columns:
        raise DataError(f"{file.name} holds no table of data. Save a data frame, a matrix or a vector.")
    written = [name for name, _, _ in columns]
    names = unique_names(written)
    # In a plain list, a single value such as a seed holds for every row.
    single = stored.is_list and not stored.inherits("data.frame") and not stored.is_matrix
    rows = max(len(values) for _, values, _ in columns)
    data = {
        name: values.new_from_index(0, rows) if single and len(values) == 1 else values
        for name, (_, values, _) in zip(names, columns, strict=True)
    }
    durations = [name for name, (_, _, is_duration) in zip(names, columns, strict=True) if is_duration]
    findings = in_seconds(file.name, durations)
    if renamed := [new for old, new in zip(written, names, strict=True) if old.strip() and new != old.strip()]:
        message = f'{file.name} repeats a column name; the later column is "{renamed[0]}".'
        findings.append(note("repeated_name", message))
    if stored.inherits("data.frame") and (local := [name for name, item in stored.items() if item.lacks_zone]):
        message = (
            f'{file.name}: the timestamps in "{local[0]}" name no time zone, so they are read as UTC. R shows them on '
            "its computer's clock. If that differs, set their `tzone` attribute before saving."
        )
        findings.append(note("time_zone", message))
    aliases = {}
    if stored.is_atomic:  # its columns also go by position
        aliases = {f"column_{position}": name for position, name in enumerate(names, 1) if written[position - 1]}
        if len(stored.shape) == 1:
            aliases["value"] = names[0]
            if labels := stored.texts("names"):
                data["name"] = pl.Series(labels)
    table = replace(as_table(data, file.name), format="rds", findings=findings, aliases=aliases)
    if stored.is_matrix and not _is_chains(stored) and (row_names := stored.names_along(0)):
        return with_row_names(file, table, row_names, has_column_names=bool(stored.names_along(1)))
    return table


def _columns(file: File, stored: RValue, name: str) -> Iterator[Column]:
    """A matrix or a data frame within a data frame gives columns such as wait.mean, as R prints them."""
    if stored.is_atomic or stored.is_matrix:
        yield from _atomic_columns(file, stored, name)
    elif stored.is_list:
        for position, (inner, item) in enumerate(stored.items(), 1):
            path = f"{name}.{inner or position}" if name else inner
            if stored.inherits("data.frame") and item.is_list and not item.inherits("data.frame"):
                yield from _list_column(item, path)
            else:
                yield from _columns(file, item, path)


def _list_column(stored: RValue, name: str) -> Iterator[Column]:
    if stored.inherits("POSIXlt"):  # a list of fields, not of rows
        return
    cells = [cell for _, cell in stored.items()]
    values = [cell.series()[0] if cell.is_single else _described(cell) for cell in cells]
    yield name, column_of(values), any(cell.inherits("difftime") for cell in cells)


def _described(cell: RValue) -> str | None:
    return None if cell.type == "NILVALUE" else "<several values>"


def _atomic_columns(file: File, stored: RValue, name: str) -> Iterator[Column]:
    if stored.is_atomic:
        values, is_duration = stored.series(), stored.inherits("difftime")
    else:
        ((_, values, is_duration),) = _list_column(stored, name)
    if len(stored.shape) > 2:
        raise DataError(f"{file.name} holds an array of {len(stored.shape)} dimensions. Save one or two.")
    if len(stored.shape) == 1 or (name and stored.shape[1] == 1):
        yield name, values, is_duration
        return
    rows, width = stored.shape
    for index, label in enumerate(stored.names_along(1) or [""] * width):
        yield f"{name}.{label or index + 1}" if name else label, values.slice(index * rows, rows), is_duration
