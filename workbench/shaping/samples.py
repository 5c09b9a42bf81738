"""A table to samples: filter the rows, split them into scenarios and runs, and put each run in order."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import polars as pl

from workbench import limits
from workbench.errors import DataError, SpecError, counted, listing
from workbench.expressions.syntax import names_in, parse
from workbench.numerics.arrays import Floats, Ints, bounds_of
from workbench.numerics.sample import Sample
from workbench.readers.table import Table, Wanted, find_column
from workbench.results.findings import Finding, note
from workbench.shaping import mistakes
from workbench.shaping.columns import Columns
from workbench.shaping.wide import stack_columns
from workbench.spec.keys import Shaping

Rows = Ints | slice


@dataclass(frozen=True)
class Request:
    """What an analysis needs from a table."""

    value: str
    others: Sequence[str] = ()
    time_weighted: bool = False


@dataclass(frozen=True)
class Prepared:
    """One scenario's sample."""

    scenario: dict[str, Any]
    sample: Sample
    findings: Sequence[Finding]


def wanted_columns(shaping: Shaping, requests: Sequence[Request]) -> Wanted:
    texts = [text for request in requests for text in (request.value, *request.others)]
    texts += [shaping.where or "", shaping.time or "", *(shaping.scenario or ()), *shaping.derive.values()]
    texts += [shaping.replication] if isinstance(shaping.replication, str) else []

    def wanted(columns: Sequence[str]) -> list[str]:
        names = set(texts)
        for text in texts:
            try:
                names |= set(names_in(parse(text)))
            except SpecError:
                continue  # a column with an odd name, or an error that shaping reports
        chosen = {find_column(name, columns) for name in names} | set(mistakes.telling_columns(columns))
        return [column for column in columns if column in chosen or shaping.per == "column"] or list(columns[:1])

    return wanted


def prepare(table: Table, shaping: Shaping, request: Request) -> list[Prepared]:
    if not table.frame.height:
        raise DataError(f"{table.origin} has no rows of data. Check that the simulation wrote its output.")
    if shaping.per == "column":
        table = stack_columns(table, shaping)
    columns = Columns(table, shaping)
    replication = shaping.replication if isinstance(shaping.replication, str) else table.replication
    replication = None if shaping.per in ("row", "file") else replication
    time = shaping.time or table.time
    factors = shaping.scenario
    if factors is None:
        factors = [name for name in table.scenario if table.frame[name].n_unique() > 1]
    if request.time_weighted and time is None:
        raise DataError(f"{table.origin}: `time_weighted` needs times. Set `time` on the source to their column.")

    numbers = {
        text: columns.values(text, "number") for text in (request.value, *request.others, *([time] if time else []))
    }
    keys = {text: columns.values(text, "any") for text in (*factors, *([replication] if replication else []))}
    rows, findings = _usable_rows(columns, numbers, {text: keys[text] for text in keys if text not in table.scenario})
    arrays = {text: column.to_numpy() for text, column in numbers.items()}
    if time in columns.timestamps:
        arrays[time] = arrays[time] - np.nanmin(arrays[time])
        findings.append(note("timestamps", f'Times are in seconds since the earliest timestamp in "{time}".'))
    findings += [*table.findings, *columns.remarks.values(), *mistakes.misspelt_labels(table, shaping, list(keys))]

    prepared = []
    for scenario, chosen in _scenarios(table, {name: keys[name] for name in factors}, rows):
        order, bounds, labels = _runs(table, keys[replication] if replication else None, shaping.per == "row", chosen)
        if time:
            order = _in_time_order(arrays[time], order, bounds)
        sample = Sample(
            arrays[request.value][order],
            bounds,
            {text: arrays[text][order] for text in request.others},
            times=arrays[time][order] if time else None,
            labels=labels,
        )
        if request.time_weighted:
            sample = _held(sample, shaping.until, table.origin)
        found = mistakes.check(table, shaping, request.value, sample, order, [*keys, time or ""])
        prepared.append(Prepared(scenario, sample, [*findings, *found]))
    return prepared


def _usable_rows(
    columns: Columns, numbers: dict[str, pl.Series], keys: dict[str, pl.Series]
) -> tuple[Rows, list[Finding]]:
    """The rows that pass `where` and have everything the analysis reads."""
    shaping = columns.shaping
    findings: list[Finding] = []
    complete = not any(column.null_count() for column in (*numbers.values(), *keys.values()))
    if complete and not shaping.where and all(math.isfinite(column.sum()) for column in numbers.values()):
        return slice(0, columns.table.frame.height), findings
    keep = pl.repeat(True, columns.table.frame.height, eager=True)
    checks = {text: column.is_finite() for text, column in numbers.items()}
    checks |= {text: column.is_not_null() for text, column in keys.items() if text not in checks}
    if shaping.where:
        passed = columns.values(shaping.where, "truth")
        keep, checks = passed.fill_null(True), {shaping.where: passed.is_not_null()} | checks
        if not passed.any():
            raise DataError(_nothing_left(columns))
    for text, sound in checks.items():
        bad = keep & ~sound.fill_null(False)
        if count := int(bad.sum()):
            cause = columns.why_unusable(text, int(bad.arg_max() or 0))
            if count == keep.sum():
                raise DataError(f"{cause}, and none of the {count:,} rows has a usable `{text}`. Check the column.")
            if shaping.missing == "error":
                raise DataError(f"{cause} ({counted(count, 'such row')}). Set `missing: drop` to leave such rows out.")
            message = (
                f"Dropped {counted(count, 'row')} of {int(keep.sum()):,} without a usable `{text}`. First: {cause}."
            )
            findings.append(note("dropped_rows", message))
            keep &= ~bad
    return (slice(0, len(keep)) if keep.all() else keep.arg_true().to_numpy().astype(np.int64)), findings


def _nothing_left(columns: Columns) -> str:
    where = columns.shaping.where or ""
    seen = []
    for name in names_in(columns.node(where)):
        values = columns.lookup(name, "any").drop_nulls().unique(maintain_order=True)
        if len(values) > 12 and values.dtype.is_numeric():
            seen.append(f"{name} runs from {values.min()!s} to {values.max()!s}")
        else:
            shown = (f'"{value}"' if isinstance(value, str) else value for value in values.head(1000))
            seen.append(f"{name} takes the values {listing(shown, most=20)}")
    found = "; ".join(seen) or "it is never true"
    return f"{columns.table.origin}: `where: {where}` leaves no rows. In the data, {found}."


def _positions(rows: Rows) -> Ints:
    return np.arange(rows.start, rows.stop) if isinstance(rows, slice) else rows


def _taken(column: pl.Series, rows: Rows) -> pl.Series:
    return column[rows] if isinstance(rows, slice) else column.gather(rows)


def _label(value: Any) -> Any:
    if isinstance(value, float):
        return int(value) if value.is_integer() else value if np.isfinite(value) else str(value)
    return value if value is None or isinstance(value, int | str) else str(value)


def _scenarios(table: Table, factors: dict[str, pl.Series], rows: Rows) -> list[tuple[dict[str, Any], Rows]]:
    if not factors:
        return [({}, rows)]
    names = [f"factor {index}" for index in range(len(factors))]
    frame = pl.DataFrame(
        [_taken(column, rows).alias(name) for name, column in zip(names, factors.values(), strict=True)]
    )
    groups = frame.with_columns(row=_positions(rows)).group_by(names, maintain_order=True).agg("row")
    if groups.height > limits.SCENARIOS:
        raise DataError(
            f"{table.origin}: {listing(factors)} give {groups.height:,} scenarios, over the limit of "
            f"{limits.SCENARIOS:,}. `scenario` should name the settings that were varied, not an output."
        )
    if pl.String not in frame.dtypes:
        groups = groups.sort(names)  # words such as low, medium, high are best left in the file's order
    return [
        (dict(zip(factors, map(_label, levels), strict=True)), members.to_numpy())
        for levels, members in zip(groups.select(names).iter_rows(), groups["row"], strict=True)
    ]


def _runs(table: Table, key: pl.Series | None, per_row: bool, rows: Rows) -> tuple[Rows, Ints, Sequence[Any]]:
    """The rows grouped by run, in order of first appearance. Runs in different files are always different."""
    count = rows.stop - rows.start if isinstance(rows, slice) else len(rows)
    if per_row:
        return rows, np.arange(count + 1), range(count)
    cuts = np.asarray(table.parts) if isinstance(rows, slice) else np.searchsorted(rows, table.parts)
    parts = np.unique(np.append(cuts, count))
    if key is None:
        return rows, parts, range(len(parts) - 1)
    key = _taken(key, rows)
    bounds = np.union1d(parts, key.ne_missing(key.shift()).arg_true().to_numpy()).astype(np.int64)
    stretches = pl.DataFrame(
        {"part": np.searchsorted(parts, bounds[:-1], side="right"), "key": key.gather(bounds[:-1])}
    )
    runs = stretches.with_row_index().group_by("part", "key", maintain_order=True).agg("index")
    if runs.height < stretches.height:  # runs interleave
        run_of_stretch = np.empty(stretches.height, dtype=np.int64)
        members = np.concatenate(runs["index"].to_numpy())
        run_of_stretch[members] = np.repeat(np.arange(runs.height), runs["index"].list.len())
        run_of_row = np.repeat(run_of_stretch, np.diff(bounds))
        rows, bounds = _positions(rows)[np.argsort(run_of_row, kind="stable")], bounds_of(np.bincount(run_of_row))
    return rows, bounds, runs["key"].to_list() if runs["key"].is_unique().all() else range(runs.height)


def _in_time_order(times: Floats, rows: Rows, bounds: Ints) -> Rows:
    current = times[rows]
    if np.isin(np.flatnonzero(current[1:] < current[:-1]) + 1, bounds).all():
        return rows
    return _positions(rows)[np.lexsort((current, np.repeat(np.arange(len(bounds) - 1), np.diff(bounds))))]


def _held(sample: Sample, until: float | None, origin: str) -> Sample:
    """Give each value the time for which it holds. Rows after `until` count as deleted."""
    assert sample.times is not None
    times, last = sample.times, sample.bounds[1:] - 1
    ends = np.append(times[1:], 0.0)
    ends[last] = times[last] if until is None else until
    held = replace(sample, durations=(ends if until is None else np.minimum(ends, until)) - times)
    if len(empty := np.flatnonzero(times[sample.bounds[:-1]] >= ends[last])):
        raise DataError(
            f"{origin}: run {sample.run_labels[empty[0]]} covers no time, so it has no time-weighted mean. "
            "Check `time`, or set `until` to when the runs ended."
        )
    if until is None or (times[last] <= until).all():
        return held
    stops = np.add.reduceat((times <= until).astype(np.int64), sample.bounds[:-1])
    return held.keep(np.zeros_like(stops), stops)
