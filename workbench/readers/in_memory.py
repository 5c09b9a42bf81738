"""Data that are already in Python: arrays, lists of runs, and tables."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from workbench.errors import DataError, counted
from workbench.numerics.arrays import Floats

if TYPE_CHECKING:
    from workbench.readers.table import Table


def is_table(data: Any) -> bool:
    return (
        isinstance(data, Mapping)
        or hasattr(data, "columns")
        or bool(getattr(getattr(data, "dtype", None), "names", None))
    )


def holds_truths(data: Any) -> bool:
    """Whether one run, or a list of runs, is of true and false alone."""
    if isinstance(data, list | tuple):
        return bool(data) and all(map(holds_truths, data))
    return isinstance(data, bool) or str(getattr(data, "dtype", "")) in ("bool", "Boolean")


def as_runs(data: Any) -> list[Floats]:
    """One run, or a list of runs. The rows of a 2-D array are runs."""
    if isinstance(data, str | bytes) or hasattr(data, "__fspath__") or not hasattr(data, "__iter__"):
        raise DataError(
            f"The data must be numbers, a list of runs or a table, not {type(data).__name__}. "
            "For a file, use `workbench.run` or the command `workbench estimate`."
        )
    if not hasattr(data, "__len__"):
        data = list(data)
    if getattr(data, "ndim", 1) == 2 and data.shape[1] == 1:
        data = data[:, 0]
    nested = getattr(data, "ndim", 1) > 1 or (isinstance(data, list | tuple) and data and np.ndim(data[0]) > 0)
    parts = list(data) if nested else [data]
    return [_floats(part, f"Run {index + 1}" if nested else "The data") for index, part in enumerate(parts or [[]])]


def _floats(part: Any, name: str) -> Floats:
    try:
        if np.iscomplexobj(part):
            raise TypeError("complex numbers")
        values = (
            np.ma.filled(part.astype(float), np.nan) if np.ma.isMaskedArray(part) else np.asarray(part, dtype=float)
        )
    except (TypeError, ValueError, OverflowError) as error:
        raise DataError(f"{name} cannot be read as real numbers ({error}).") from None
    if values.ndim != 1:
        raise DataError(f"{name} has {values.ndim} dimensions, but a run is one sequence of numbers.")
    if not len(values):
        raise DataError(f"{name}: there are no rows (0 values). Check that the simulation wrote its output.")
    return values


def require_finite(runs: list[Floats]) -> None:
    for index, run in enumerate(runs):
        with np.errstate(all="ignore"):
            if np.isfinite(run.sum()):
                continue
        name = f"Run {index + 1} has" if len(runs) > 1 else "The data have"
        if not len(bad := np.flatnonzero(~np.isfinite(run))):
            raise DataError(f"{name} values too large to add up. Rescale them.")
        raise DataError(
            f"{name} {counted(len(bad), 'NaN or infinite value')}; the first is {run[bad[0]]} at index {bad[0]}. "
            'Pass missing="drop" to leave them out, which biases the estimate if they stand for something unfinished.'
        )


def as_table(data: Any, origin: str) -> "Table":
    """A table from a DataFrame, a mapping of columns, records, or runs (which become the column `value`)."""
    import polars as pl

    from workbench.readers.containers.values import about_times
    from workbench.readers.table import Table, unique_names

    if isinstance(data, Table):
        return data
    if isinstance(data, pl.DataFrame):
        return Table(data, origin, "table", findings=about_times(data, origin))
    if isinstance(data, list) and data and isinstance(data[0], Mapping):
        data = {name: [record.get(name) for record in data] for name in {name: 0 for record in data for name in record}}
    if not is_table(data):
        runs = as_runs(data)
        parts = np.cumsum([0, *map(len, runs[:-1])]).tolist()
        values = np.concatenate(runs).astype(bool if holds_truths(data) else float, copy=False)
        return Table(pl.Series("value", values).to_frame(), origin, "table", parts=parts)
    if hasattr(data, "items"):
        index = getattr(data, "index", None)  # pandas keeps columns such as the run there
        levels = [name for name in getattr(index, "names", ()) if name is not None and name not in data]
        pairs = [*((name, data.index.get_level_values(name).to_series()) for name in levels), *data.items()]
    else:
        pairs = [(name, data[name]) for name in getattr(data, "column_names", None) or data.dtype.names]
    columns = dict(zip(unique_names(str(name) for name, _ in pairs), (_series(c) for _, c in pairs), strict=True))
    rows = max(map(len, columns.values()), default=0)
    singles = {name for name, (_, column) in zip(columns, pairs, strict=True) if _is_single(column)}
    if uneven := [name for name, column in columns.items() if len(column) != rows and name not in singles]:
        raise DataError(
            f'{origin}: the column "{uneven[0]}" has {len(columns[uneven[0]]):,} values, but others have {rows:,}.'
        )
    filled = {
        name: column if len(column) == rows else column.new_from_index(0, rows) for name, column in columns.items()
    }
    return as_table(pl.DataFrame(filled), origin)


def _is_single(column: Any) -> bool:
    return isinstance(column, str) or not hasattr(column, "__len__") or getattr(column, "ndim", 1) == 0


def _series(column: Any) -> Any:
    """A polars Series, without needing pyarrow for pandas' own types."""
    import polars as pl

    from workbench.readers.containers.values import column_of

    if isinstance(column, pl.Series):
        return column
    if type(column) in (float, int, bool, str):
        return column_of([column])
    if _is_single(column):
        column = [column]
    elif getattr(getattr(column, "dtype", None), "tz", None) is not None:
        return _with_zone(column)
    elif (
        getattr(getattr(column, "dtype", None), "ordered", False)
        and (ranked := column.dtype.categories).inferred_type == "string"
    ):
        return column_of(column.astype(object).tolist()).cast(pl.String).cast(pl.Enum(list(ranked)))
    elif getattr(column, "hasnans", False) and column.dtype.kind in "iuO":
        column = column.astype(object)  # NumPy would make floats of integers with gaps, and round the large ones
    array = np.asarray(column, dtype=object if isinstance(column, list | tuple) else None)
    if array.dtype.kind in "Mm":
        unit = "ns" if np.datetime_data(array.dtype)[0] in ("ns", "ps", "fs", "as") else "us"
        return pl.Series(array.astype(f"{array.dtype.kind}8[{unit}]"))
    if array.dtype.kind in "fiub" and array.ndim == 1 and not np.ma.isMaskedArray(column):
        return pl.Series(array.astype(array.dtype.newbyteorder("="), copy=False))
    items = (column if np.ma.isMaskedArray(column) else array).tolist()
    return column_of([item.item() if isinstance(item, np.generic) else item for item in items])


def _with_zone(column: Any) -> Any:
    import polars as pl

    instants = _series(column.dt.tz_convert(None)).dt.replace_time_zone("UTC")
    try:
        return instants.dt.convert_time_zone(str(column.dtype.tz))
    except pl.exceptions.PolarsError:  # a zone without a name, such as a fixed offset
        return _series(column.dt.strftime("%Y-%m-%d %H:%M:%S.%f%z"))
