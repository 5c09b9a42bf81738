"""What is known about the XML of particular simulators, by its root element."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import polars as pl

# SUMO writes -1 for what it could not measure, such as the speed in an interval without vehicles.
_SUMO_MAY_LACK = re.compile(r"speed|length|time|arrival|depart|duration|ended|^mean", re.IGNORECASE)
_SUMO_UNMEASURED = -1
_NS3_TIME = r"^([-+]?[\d.]+(?:e[-+]?\d+)?)(fs|ps|ns|us|ms|s|min|h|d)$"
_FEMTOSECONDS = {
    "fs": 1.0, "ps": 1e3, "ns": 1e6, "us": 1e9, "ms": 1e12, "s": 1e15, "min": 60e15, "h": 3600e15, "d": 86400e15,
}  # fmt: skip


@dataclass(frozen=True)
class Dialect:
    """`elements` are paths below the root, of which the first that occurs gives the rows."""

    elements: Sequence[str] = ()
    time: str | None = None
    signal: Sequence[str] = ()
    row: str = "row"
    convert: Callable[[pl.Series], pl.Series] | None = None  # returns the very column if it has nothing to change
    conversion: str = ""  # what that did, for a note
    running_means: Sequence[str] = ()
    not_a_series: str = ""


def _without_placeholders(column: pl.Series) -> pl.Series:
    if not column.dtype.is_numeric() or not _SUMO_MAY_LACK.search(column.name):
        return column
    unmeasured = (column == _SUMO_UNMEASURED).fill_null(False)
    return column.set(unmeasured, None) if unmeasured.any() else column


def _in_seconds(column: pl.Series) -> pl.Series:
    if column.dtype != pl.String or not column.str.contains(_NS3_TIME).all():
        return column
    number, unit = column.str.extract_groups(_NS3_TIME).struct.unnest()
    per_second = _FEMTOSECONDS["s"] / unit.replace_strict(_FEMTOSECONDS, return_dtype=pl.Float64)
    return (number.cast(pl.Float64) / per_second).alias(column.name)


def _sumo(*elements: str, time: str | None = None, signal: Sequence[str] = (), row: str = "row") -> Dialect:
    return Dialect(elements, time, signal, row, _without_placeholders, "SUMO's -1 for no measurement counts as missing")


DIALECTS = {
    "tripinfos": _sumo("tripinfo", "personinfo", time="depart", signal=["status"], row="trip"),
    "summary": replace(_sumo("step", time="time", row="step"), running_means=["meanWaitingTime", "meanTravelTime"]),
    "detector": _sumo("interval", time="begin", signal=["id"], row="interval"),
    "instantE1": _sumo("instantOut", time="time", signal=["id", "state"]),
    "meandata": _sumo("interval/edge/lane", "interval/edge", time="interval.begin", signal=["interval.id", "id"]),
    "fcd-export": _sumo("timestep/vehicle", "timestep/person", time="timestep.time"),
    "emission-export": _sumo("timestep/vehicle", time="timestep.time"),
    "queue-export": _sumo("data/lanes/lane", time="data.timestep", signal=["id"]),
    "stops": _sumo("stopinfo", time="started", row="stop"),
    "statistics": _sumo(),
    "FlowMonitor": Dialect(
        ["FlowStats/Flow"],
        row="flow",
        convert=_in_seconds,
        conversion="times are in seconds",
        not_a_series="Its rows are flows that share one network",
    ),
}
