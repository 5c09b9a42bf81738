"""A source's scenarios and runs, which all its analyses share."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import polars as pl

from workbench.errors import DataError
from workbench.expressions.syntax import parse
from workbench.expressions.tree import Node, names_in
from workbench.numerics.arrays import Floats
from workbench.numerics.draws import Sampling
from workbench.readers.clocks import SECONDS_IN_A_DAY
from workbench.readers.table import Table
from workbench.readers.zones import WallClock, Zone
from workbench.results.findings import Finding, note
from workbench.roles.account import Account
from workbench.roles.vocabulary import SECTION
from workbench.shaping import moments
from workbench.shaping.columns import Columns
from workbench.shaping.comparisons import reading_like
from workbench.shaping.declared import account_as_declared, with_section
from workbench.shaping.entities import entity_columns
from workbench.shaping.filters import Filter
from workbench.shaping.labels import labelled
from workbench.shaping.missing import dropping
from workbench.shaping.request import Request, wanted_names
from workbench.shaping.runs import Rows, Runs, positions, rows_where, runs_of, scenarios_of, taken
from workbench.shaping.sampling import samplings_of, with_runs_of_draws
from workbench.shaping.wide import stack_columns
from workbench.spec.keys import Shaping

_FEW_GAPS = 0.1  # share of a run's rows


@dataclass(frozen=True)
class Scenario:
    levels: dict[str, Any]
    runs: Runs
    findings: Sequence[Finding]
    sampling: Sampling | None = None  # if the inputs are uncertain


class Dataset:
    """A source's table as its keys shape it: its columns, its clock, and the runs of each scenario."""

    def __init__(self, table: Table, shaping: Shaping, requests: Sequence[Request]) -> None:
        if not table.frame.height:
            raise DataError(f"{table.origin} has no rows of data. Check that the simulation wrote its output.")
        wanted = wanted_names(shaping, requests)
        table, self.replication = _with_runs(table, shaping, wanted)
        self.requests = requests
        self.time = shaping.time or table.time
        self.factors = shaping.scenario
        if self.factors is None:
            self.factors = [name for name in table.scenario if _varies(table.frame, name)]
        self.keys = [*self.factors, *filter(None, [self.replication])]
        self.as_read = table
        if shaping.entities:
            self.columns = entity_columns(table, shaping, self.keys, self.time, wanted)
        else:
            self.columns = Columns(replace(table, row=shaping.observation or table.row), shaping)
        table = self.columns.table
        self.table, self.shaping = table, shaping
        self.findings = list(table.findings)
        self.epoch = 0.0  # what times are counted from
        self.times = self._times()
        self.since, self.until = self._moment("since", shaping.since), self._moment("until", shaping.until)
        if self.since is not None and self.until is not None and self.since >= self.until:
            raise DataError(f"{table.origin}: `since` must come before `until`. Check their day and month.")
        self.filter = Filter.of(self.columns, shaping.where, slice(0, table.frame.height)) if shaping.where else None
        self.unfiltered: list[Runs] = []  # each scenario's runs, before the source's `where`
        self.scenarios = self._scenarios()

    @cached_property
    def account(self) -> Account:
        """What the table's columns and rows are, given the keys of the spec. With `entities`, those of the log."""
        columns = Columns(self.as_read, self.shaping) if self.shaping.entities else self.columns
        return account_as_declared(columns, self.requests, self.replication, self.factors or (), self._runs_recur)

    def what_a_row_is(self) -> str:
        """Say what a row is. The account sees only the ends of a long table, so the counts are then the spec's."""
        account = self.account
        if account.view.is_whole:
            return account.sentence()
        return account.sentence(sum(map(len, self.unfiltered)), len(self.unfiltered))

    @property
    def _runs_recur(self) -> bool:
        """Whether the first run's number is used again, for a few more long stretches of rows."""
        runs = self.unfiltered[0]
        if isinstance(runs.rows, slice) or not self.replication:
            return False
        rows = positions(runs.rows)[: runs.bounds[1]]
        return bool(0 < np.count_nonzero(np.diff(rows) > 1) < _FEW_GAPS * len(rows))

    @property
    def _has_timestamps(self) -> bool:
        """Whether `time` holds timestamps. A derived column may have taken the name of one that does."""
        columns = self.columns
        if self.time is None or self.time not in columns.timestamps:
            return False
        return moments.is_timestamp(columns.written_out(columns.node(self.time)), columns.timestamps)

    def _times(self) -> Floats | None:
        """Read the time of each row. Timestamps are counted from the earliest, which becomes the `epoch`."""
        if self.time is None:
            return None
        times = self.columns.numbers(self.columns.node(self.time))
        if not self._has_timestamps:
            return times
        self.epoch = float(np.nanmin(times))
        first = self.columns.as_date(self.time, self.epoch)
        message = f'Times are in seconds since {first}, the earliest timestamp in "{self.time}".'
        self.findings.append(note("timestamps", message))
        return times - self.epoch

    def _moment(self, key: str, given: float | str | None) -> float | None:
        """Read `since` or `until`, which may be a date or a time of day, on the clock of the runs."""
        if not isinstance(given, str):
            return given
        written = self.columns.values(self.time, "any").alias(self.time) if self.time else None
        clocks = self.columns.timestamps | self.columns.times_of_day | self.columns.durations
        if written is None or (written.dtype != pl.String and self.time not in clocks):
            raise DataError(
                f'{self.table.origin}: `{key}` is "{given}", so `time` must name a column of dates or times of day. '
                "Set that, or give a number."
            )
        with self.columns.in_expression(f"{key}: {given}"):
            return reading_like(given, written, self.columns) - self.epoch

    def clock(self, node: Node) -> Floats:
        """Read another column of times, on the clock of the runs."""
        times, never = self.columns.numbers(node), -math.inf
        times = np.where(times == never, math.nan, times) if np.fmin.reduce(times) == never else times
        stamped = self.columns.timestamps.intersection(names_in(node)) and np.fmax.reduce(times) >= self.epoch
        return times - self.epoch if stamped else times

    @property
    def clock_words(self) -> str:
        """The unit and origin of `time_of_day`, unless times are plain numbers."""
        if self._has_timestamps:
            return f"seconds from the midnight that starts {self.columns.as_date(self.time, self.epoch).split()[0]}"
        return "seconds from midnight" if self.time in self.columns.times_of_day else ""

    @property
    def time_of_day(self) -> WallClock:
        """The local clock, so that windows can follow the hours of timestamps."""
        if not self.epoch:
            return WallClock(0.0, Zone.fixed())
        zone = self.columns.zone_of(self.time)
        ahead = float(zone.offset_at(self.epoch))
        return WallClock((self.epoch + ahead) % SECONDS_IN_A_DAY, Zone(zone.starts - self.epoch, zone.offsets - ahead))

    def _scenarios(self) -> list[Scenario]:
        """Split the rows into scenarios and runs, and apply the source's `where`."""
        table, chosen = self.table, self.filter
        keys = {text: self.columns.values(text, "any") for text in self.keys}
        rows = self._keyed_rows({text: key for text, key in keys.items() if text not in table.scenario})
        self.findings += chosen.findings if chosen else ()
        split = scenarios_of(
            table, {name: keys[name] for name in self.factors or ()}, rows, chosen.passes if chosen else None
        )
        split = self._by_rank(split) if table.scenarios_by_rank else split
        key = keys[self.replication] if self.replication else None
        whole = [runs_of(table, key, self.shaping.per == "row", own) for _, own in split]
        self.unfiltered = whole
        kept = [
            chosen.applied(runs, self.times).without_empty() if chosen else runs.in_time_order(self.times)
            for runs in whole
        ]
        named = labelled(table, self.shaping, kept, in_step=len(set(map(len, whole))) == 1)
        samplings = samplings_of(self.shaping, self.columns, named)
        return [
            Scenario(levels, runs, chosen.emptied(self.columns, before) if chosen else (), sampling)
            for (levels, _), before, runs, sampling in zip(split, whole, named, samplings, strict=True)
        ]

    def _by_rank(self, split: list[tuple[dict[str, Any], Rows]]) -> list[tuple[dict[str, Any], Rows]]:
        """Put scenarios in the order of their ranked labels, if they have any."""
        orders = {name: order for name in self.factors or () if (order := self.columns.ranked_labels(name))}
        return sorted(split, key=lambda scenario: [order.index(scenario[0][name]) for name, order in orders.items()])

    def _keyed_rows(self, keys: Mapping[str, pl.Series]) -> Rows:
        """The rows that say which scenario and run they are of. Those that fail `where` need not."""
        everything = slice(0, self.table.frame.height)
        if not any(key.null_count() for key in keys.values()):
            return everything
        keyed = np.ones(everything.stop, dtype=bool)
        for text, key in keys.items():
            needed, absent = keyed & self.filter.passes if self.filter else keyed, key.is_null().to_numpy()
            self.findings += dropping(
                self.columns, self.columns.node(text), needed & absent, everything, int(needed.sum())
            )
            keyed &= ~absent
        return rows_where(keyed)


def _with_runs(table: Table, shaping: Shaping, wanted: set[str]) -> tuple[Table, str | None]:
    """Make any columns that tell the runs apart, and name the one that numbers them, if there is one."""
    if shaping.per == "column":
        table = stack_columns(table, shaping)
    if SECTION in wanted - shaping.derive.keys() and not table.find(SECTION) and table.format != "model":
        table = with_section(table, shaping)
    if shaping.per in ("row", "file"):
        return table, None
    run = shaping.replication if isinstance(shaping.replication, str) else table.replication
    return with_runs_of_draws(table, shaping, run) if shaping.draw and not shaping.per else (table, run)


def _varies(frame: pl.DataFrame, name: str) -> bool:
    """Whether a column has several values. A constant that a reader stored once is not spread out to tell."""
    column = pl.nth(frame.get_column_index(name))
    return bool(frame.select(column.ne_missing(column.first()).any()).item())


def settings_of(dataset: Dataset, expression: str) -> Iterator[tuple[dict[str, Any], dict[str, Any]]]:
    """Each scenario's levels, and those columns of an expression that have one value in it."""
    names = [name for name in names_in(parse(expression)) if dataset.table.find(name) or name in dataset.shaping.derive]
    columns = {name: dataset.columns.lookup(name, "any") for name in names}
    for scenario in dataset.scenarios:
        own = {name: taken(column, scenario.runs.rows).drop_nulls().unique() for name, column in columns.items()}
        yield scenario.levels, {name: values[0] for name, values in own.items() if len(values) == 1}
