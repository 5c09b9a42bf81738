"""The account of a table: a role for each column, and what a row is."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any

import numpy as np

from workbench.results.estimate import Horizon
from workbench.roles import vocabulary
from workbench.roles.patterns import MOST_COLUMNS
from workbench.roles.view import Column, Partition, View


class Role(StrEnum):
    RUN = "run"
    SETTING = "setting"
    INPUT = "sampled input"
    CLOCK = "clock"
    ID = "id or label"
    KIND = "kind of row"
    WEIGHT = "weight"
    STATE = "state"
    TOTAL = "running total"
    RESULT = "result"


class Certainty(StrEnum):
    STATED = "stated"  # by the spec or the format
    SURE = "sure"  # its values and its name agree
    LIKELY = "likely"  # by one of them


class Evidence(StrEnum):
    """Why a column is a key. The words go on from "it"."""

    STATED = "is named by the spec or the format"
    NAME = "is named like a run number"
    SEEDS = "holds large random numbers, as seeds are"
    TELLS_APART = "tells apart the runs that share a number"
    GRID = "has each of its values equally often"
    GAPPED = "forms a grid with other columns, but for a few gaps"
    RESTARTS = "changes where another column starts again"
    BLOCKS = "keeps each value for one block of rows"
    COUNTS = "counts in even steps"
    ADDED = "was added, to number the blocks of rows that start again"


@dataclass(frozen=True)
class Judgement:
    """A column's role. The `reason` goes on from "it"."""

    role: Role
    reason: str
    certainty: Certainty = Certainty.LIKELY


@dataclass(frozen=True)
class Known:
    """What the format or the spec says, which is taken on trust."""

    run: str | None = None
    run_is: str | None = None  # "row" or "file", if no column numbers the runs
    clock: str | None = None
    settings: Sequence[str] = ()
    has_all_settings: bool = False
    runs_recur: bool = False  # in rows that are out of view
    kinds: Sequence[str] = ()
    results: Sequence[str] = ()
    controls: Sequence[str] = ()  # which a method reads beside a result
    states: Sequence[str] = ()
    horizon: Horizon | None = None


@dataclass(frozen=True)
class Reading:
    """One way to understand a table, and the keys of a source that say so."""

    meaning: str
    keys: Mapping[str, Any]


@dataclass(frozen=True)
class Doubt:
    """Why the table does not show what a run is. Without `readings`, it holds no runs."""

    cause: str
    readings: Sequence[Reading] = ()
    remedy: str = ""


@dataclass
class Account:
    """What the columns and the rows of a table are.

    `judgements` has the columns that give the table its structure; `columns.judged` adds the others.

    `runs` and `scenarios` group the rows in view. No run is in two scenarios.
    """

    view: View
    known: Known
    runs: Partition
    scenarios: Partition
    judgements: dict[str, Judgement] = field(default_factory=dict)
    run: Column | None = None
    factors: list[Column] = field(default_factory=list)  # the fewest settings that tell the scenarios apart
    clock: Column | None = None
    entity: Column | None = None
    kinds: list[Column] = field(default_factory=list)
    run_columns: list[str] = field(default_factory=list)  # if each run is a column
    restarting: Column | None = None  # if `section` was added, the column that starts again
    recount: Column | None = None  # counts the repetitions, and starts again inside what were taken for scenarios
    sweep: Column | None = None  # a setting that takes even steps, as the clock does in a file sorted by time
    doubt: Doubt | None = None

    def having(self, *roles: Role) -> list[Column]:
        return self.view.chosen(name for name, own in self.judgements.items() if own.role in roles)

    def is_guess(self, column: Column) -> bool:
        """Whether its role rests on its values alone, or on its name alone."""
        return self.judgements[column.name].certainty is Certainty.LIKELY

    @property
    def unjudged(self) -> list[Column]:
        return [column for name, column in self.view.columns.items() if name not in self.judgements]

    @property
    def free(self) -> list[Column]:
        """The columns that could still give the table structure: not judged yet, and not analysed by the spec."""
        return [column for column in self.unjudged[:MOST_COLUMNS] if column.name not in self.known.results]

    @property
    def has_several_runs(self) -> bool:
        """Whether some scenario has more than one run."""
        return self.runs.count > self.scenarios.count

    @property
    def within_runs(self) -> list[Column]:
        """The columns that tell the rows of a run apart."""
        found = [own for own in (self.clock, self.entity) if own] + self.kinds
        for column in (self.clock, self.entity):
            others = [own for own in found if own is not column]
            if column and self.runs.by(*others).is_single_rows and (column is self.clock or others):
                found = others
        return found

    @property
    def grain(self) -> list[str]:
        """The columns that together identify a row."""
        return [column.name for column in (*self.factors, *filter(None, [self.run]), *self.within_runs)]

    def sentence(self, runs: int | None = None, scenarios: int | None = None) -> str:
        """Say what a row is, as in "one row for each day, in each of 30 runs of 6 scenarios"."""
        is_even = bool(runs) or not np.ptp(np.bincount(self.scenarios.codes[self.runs.firsts]))
        runs, scenarios = runs or self.runs.count, scenarios or self.scenarios.count
        if self.run_columns:
            return f"one column for each of {len(self.run_columns):,} runs"
        if self.doubt:
            return self.doubt.cause
        each = runs // scenarios if is_even and runs % scenarios == 0 else None
        if each == 1:
            extent = "one run" if scenarios == 1 else f"the one run of each of {scenarios:,} scenarios"
        elif each:
            extent = f"each of {each:,} runs" + f" of {scenarios:,} scenarios" * (scenarios > 1)
        else:
            extent = f"each of {runs:,} runs, spread over {scenarios:,} scenarios"
        if self.runs.is_single_rows:
            return f"one row for {extent}"
        nouns = [self._noun(column) for column in self.within_runs]
        return f"one row for each {' and '.join(nouns)}, in {extent}" if nouns else f"several rows in {extent}"

    def _noun(self, column: Column) -> str:
        if column is self.entity and self.view.table.row != "row":
            return self.view.table.row
        is_a_word = column.is_named(vocabulary.TIME, vocabulary.STEP, vocabulary.CALENDAR) and column.name.isalpha()
        return column.name if is_a_word and len(column.name) > 1 else f'"{column.name}"'
