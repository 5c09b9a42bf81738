"""ArviZ's netCDF: groups of variables, each an array over chains, draws and perhaps more."""

from collections.abc import Iterator
from itertools import product
from typing import Any

import numpy as np
import polars as pl

from workbench.errors import DataError, counted
from workbench.readers.base import File
from workbench.readers.draws import divergences
from workbench.readers.table import Table
from workbench.results.findings import Finding, note

_AXES = _CHAIN, _DRAW = ("chain", "draw")
_POSTERIOR = "posterior"
_ROOT = "/"  # where a lone xarray Dataset keeps its variables
_NO_COORDINATE = b"This is a netCDF dimension but not a netCDF variable"


def read(file: File) -> Table:
    h5py = file.needs("h5py", "netcdf")
    with file.path.open("rb") as stream, h5py.File(stream) as stored:
        everything = {_ROOT: stored, **_members(h5py, stored, h5py.Group)}
        groups = {name: _members(h5py, group, h5py.Dataset) for name, group in everything.items()}
        groups = {name: arrays for name, arrays in groups.items() if _DRAW in arrays}
        if not groups:
            raise DataError(
                f"{file.name} is an HDF5 or netCDF-4 file without ArviZ's chains and draws, which the workbench does "
                "not read. Export the table as CSV or Parquet, as with pandas.read_hdf or xarray's to_dataframe."
            )
        default = _POSTERIOR if _POSTERIOR in groups else None
        name = file.choose("table", file.options.table or default, list(groups))
        arrays = groups[name]
        chains, draws = _labels(arrays[_CHAIN]) if _CHAIN in arrays else [0], _labels(arrays[_DRAW])
        columns = [pl.Series("chain", np.repeat(chains, len(draws))), pl.Series("draw", np.tile(draws, len(chains)))]
        columns += [column for variable, array in arrays.items() for column in _columns(variable, array, len(chains))]
        findings = list(_about_the_sampler(file, groups)) if name == _POSTERIOR else []
    return Table(
        pl.DataFrame(columns),
        file.name,
        "netcdf",
        replication="chain",
        time="draw",
        horizon="steady_state",
        aliases={column.name.replace(", ", ","): column.name for column in columns if ", " in column.name},
        findings=findings,
        detected={"table": name},
        locate=lambda row: f"{file.name}, chain {chains[row // len(draws)]}, draw {draws[row % len(draws)]}",
    )


def _members(h5py: Any, group: Any, kind: Any) -> dict[str, Any]:
    """Only what the file itself holds: HDF5 can also point into other files."""
    own = {name: group[name] for name in group if isinstance(group.get(name, getlink=True), h5py.HardLink)}
    return {
        name: member
        for name, member in own.items()
        if isinstance(member, kind) and not (kind is h5py.Dataset and (member.external or member.is_virtual))
    }


def _labels(axis: Any) -> list[Any]:
    """An axis's coordinates, or its positions if it has none."""
    if not axis.ndim:  # what is left of an axis when one place on it is selected
        label = axis[()]
        return [label.decode() if isinstance(label, bytes) else label.item()]
    if np.bytes_(axis.attrs.get("NAME", b"")).startswith(_NO_COORDINATE):
        return list(range(len(axis)))
    return [label.decode() if isinstance(label, bytes) else label for label in axis[()].tolist()]


def _columns(variable: str, array: Any, chains: int) -> Iterator[pl.Series]:
    """One for each element, named as ArviZ names them: theta[North, 0]."""
    axes = [dimension[0] for dimension in array.dims if len(dimension)]
    names = [axis.name.rpartition("/")[2] for axis in axes]
    shared = [axis for axis in _AXES if axis in names or axis == _DRAW or chains > 1]  # one chain needs no axis
    if variable in _AXES or len(axes) != array.ndim or not set(shared) <= set(names) or array.dtype.kind not in "biuf":
        return
    values = np.moveaxis(array[()], [names.index(axis) for axis in shared], range(len(shared)))
    others = [_labels(axis) for axis, name in zip(axes, names, strict=True) if name not in _AXES]
    # Labels that repeat could not tell the elements apart.
    others = [labels if len(set(labels)) == len(labels) else list(range(len(labels))) for labels in others]
    for place, labels in zip(np.ndindex(values.shape[len(shared) :]), product(*others), strict=True):
        name = f"{variable}[{', '.join(map(str, labels))}]" if labels else variable
        yield _decoded(pl.Series(name, values[(..., *place)].astype(values.dtype.newbyteorder("=")).ravel()), array)


def _decoded(column: pl.Series, array: Any) -> pl.Series:
    """netCDF's conventions for missing and packed values, and xarray's for truth values."""
    attributes = array.attrs
    if "_FillValue" in attributes:
        column = column.set(column == attributes["_FillValue"].item(), None)
    if "scale_factor" in attributes:
        column = column.cast(pl.Float64) * attributes["scale_factor"].item()
    if "add_offset" in attributes:
        column = column.cast(pl.Float64) + attributes["add_offset"].item()
    return column.cast(pl.Boolean) if attributes.get("dtype") in ("bool", b"bool") else column


def _about_the_sampler(file: File, groups: dict[str, dict[str, Any]]) -> Iterator[Finding]:
    if warmup := groups.get(f"warmup_{_POSTERIOR}"):
        left_out = counted(len(warmup["draw"]), "saved warm-up draw")
        yield note("stan_warmup", f"{file.name}: left out {left_out} of each chain.")
    diverging = groups.get("sample_stats", {}).get("diverging")
    if diverging is not None:
        yield from divergences(file.name, int(np.count_nonzero(diverging[()])), diverging.size)
