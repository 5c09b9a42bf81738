"""What a table's columns are likely to be. Guesses are shown to the user and never applied unasked."""

import json
import re
from dataclasses import dataclass

import polars as pl

from workbench.errors import DataError
from workbench.methods.auto.start import LONG_RUN
from workbench.readers.table import Table
from workbench.results.estimate import Horizon
from workbench.shaping.mistakes import RUN_NAME, SCENARIO_NAME, STATE_NAME, TIME_NAME, holds_labels

MOST_OUTPUTS = 6
_ARRIVAL = re.compile(r"(arrival|arrive|arrived|start)([ _.]?(time|date|at))?|step|timestep", re.IGNORECASE)
_NOT_OUTPUT = re.compile(
    r"(.*[ _.])?(id|seed|index)|id_.*|.*__|file|repetition|capacity|limit|queue_size", re.IGNORECASE
)


@dataclass(frozen=True)
class Guess:
    runs: int
    replication: str | None
    per_row: bool
    time: str | None
    scenario: list[str]
    where: str | None
    outputs: list[tuple[str, str, bool]]  # a name, the value, and whether it is time-weighted
    has_gaps: bool
    horizon: Horizon | None  # None if it does not matter, or cannot be told


def guess(table: Table) -> Guess:
    frame = table.frame
    if not frame.height:
        raise DataError(f"{table.origin} has no rows of data. Check that the simulation wrote its output.")
    simple = [column for column in frame if not column.dtype.is_nested()]

    def named(pattern: re.Pattern[str]) -> list[str]:
        return [column.name for column in simple if pattern.fullmatch(column.name) and not column.null_count()]

    replication = table.replication or next((name for name in named(RUN_NAME) if frame[name].n_unique() > 1), None)
    clocks = [name for name in (*named(TIME_NAME), *named(_ARRIVAL)) if frame[name].dtype.is_numeric()]
    factors = table.scenario or [name for name in named(SCENARIO_NAME) if holds_labels(frame[name])]
    scenario = [name for name in factors if frame[name].n_unique() > 1]
    if replication and not table.replication:
        scenario += [name for name in _settings(frame, simple, replication, scenario) if name not in clocks]
    runs = frame.select(*scenario, replication).n_unique() if replication else 1
    runs = max(runs, len(table.parts))
    time = table.time or (clocks[0] if clocks and runs < frame.height else None)

    conditions = [name for name in table.signal if name in frame.columns and frame[name].n_unique() > 1]
    chosen = frame
    for name in conditions:
        chosen = chosen.filter(chosen[name] == chosen[name][0])
    tests = [f"{name} == {json.dumps(chosen[name][0])}" for name in conditions]
    finished = table.format == "simmer arrivals" and "finished" in frame.columns and not frame["finished"].all()
    where = " and ".join(tests + ["finished"] * finished) or None

    taken = {replication, time, *scenario, *table.scenario, *table.signal}
    numeric = [
        c
        for c in chosen
        if c.name not in taken and (c.dtype.is_numeric() or c.dtype == pl.Boolean) and 2 * c.count() > len(c)
    ]
    likely = [c for c in numeric if c.n_unique() > 1 and not _NOT_OUTPUT.fullmatch(c.name) and not _only_rises(c)]
    columns = (likely or numeric)[:MOST_OUTPUTS]
    if not columns:
        raise DataError(
            f"{table.origin} has no column of numbers to analyse. Check `--delimiter`, `--decimal` or `--skip`."
        )
    signal = str(chosen["name"][0]) if table.format.startswith("omnetpp") else ""
    outputs = [(signal or c.name, c.name, time is not None and _is_state(c, signal, chosen[time])) for c in columns]
    if table.format == "simmer arrivals":
        outputs = [
            ("wait", "round(end_time - start_time - activity_time, 9)", False),
            ("stay", "end_time - start_time", False),
        ]
    has_gaps = any(not column.cast(pl.Float64).is_finite().fill_null(False).all() for column in columns)
    per_row = replication is None and len(table.parts) == 1 and time is None and frame.height <= 200 and frame.width > 1
    short_runs = not per_row and 1 < runs < frame.height < LONG_RUN * runs
    horizon = table.horizon or ("terminating" if short_runs else None)
    runs = frame.height if per_row else runs
    return Guess(runs, replication, per_row, time, scenario, where, outputs, has_gaps, horizon)


def _settings(frame: pl.DataFrame, columns: list[pl.Series], replication: str, known: list[str]) -> list[str]:
    """Columns with a few values, under each of which every run number occurs in a stretch of rows of its own."""
    starts = frame[replication].ne_missing(frame[replication].shift())
    stretches, runs, found = int(starts.sum()), frame[replication].n_unique(), list(known)
    for column in columns:
        if column.name in (replication, *known) or column.null_count() or not 1 < column.n_unique() <= 100:
            continue
        before, after = (frame.select(*found, *extra, replication).n_unique() for extra in ([], [column.name]))
        steady = not (column.ne_missing(column.shift()) & ~starts).any()
        if steady and before < after <= stretches and after == runs * frame.select(*found, column.name).n_unique():
            found.append(column.name)
    return found[len(known) :]


def _only_rises(column: pl.Series) -> bool:
    steps = column.cast(pl.Float64).diff().drop_nulls()
    return len(steps) > 10 and (steps > 0).sum() > 0.3 * len(steps) and (steps < 0).sum() <= 0.03 * len(steps)


def _is_state(column: pl.Series, signal: str, times: pl.Series) -> bool:
    counted = (column.cast(pl.Float64) % 1 == 0).all()
    uneven = times.dtype.is_numeric() and times.diff().round(9).n_unique() > 10
    return bool(counted and uneven and STATE_NAME.search(signal or column.name))
