"""Finding the columns that lay out a table, before asking which is the run, the setting or the clock."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import polars as pl

from workbench.numerics.arrays import Ints, Mask
from workbench.roles import patterns, vocabulary
from workbench.roles.account import Evidence, Known
from workbench.roles.design import OfRuns, looks_like_seeds
from workbench.roles.patterns import CLOCK_NAMES, FEW_LABELS, MOST_COLUMNS, may_be_key
from workbench.roles.sections import sections_by_clock, sections_by_runs
from workbench.roles.view import NEARLY_ALL, Column, Partition, View
from workbench.roles.vocabulary import SECTION

_OWN_TIME = 0.6  # share of rows; a clock with fewer readings has several rows at each
_SHARED_RUNS = 0.5  # the least share of the run numbers that the average section has
_FEWEST_IN_BLOCK = 10  # rows between two starts of a clock that has neither a name nor even steps


@dataclass(frozen=True)
class Key:
    column: Column
    evidence: Evidence
    restarting: Column | None = None  # for `section`, the column that starts again


def keys_of(view: View, known: Known, run: Column | None = None) -> list[Key]:
    """Add one key after another, until the rows are told apart or no column shows a pattern.

    `run` is the column that numbers the runs, if several are named for that and it is known which to take.
    """
    keys = [Key(column, Evidence.STATED) for column in view.chosen([*known.settings, known.run, *known.kinds])]
    if known.run_is == "row":
        return keys
    columns = [own for own in list(view.columns.values())[:MOST_COLUMNS] if own.name not in known.results]
    if not (known.run or known.run_is) and (run := run or _named_run(columns, view, keys)):
        keys.append(Key(run, Evidence.NAME))
    if run := run or view.columns.get(known.run or ""):
        columns = [column for column in columns if not is_finer_id(column, run)]
    while not (search := _Search(view, known, keys, columns)).is_done and (more := search.next_keys()):
        keys += more
    return keys + search.last_keys()


def _named_run(columns: Sequence[Column], view: View, keys: Sequence[Key]) -> Column | None:
    """Pick the finest column that is named like a run number, and whose values could be one."""
    groups = view.files.by(*(key.column for key in keys))
    found = [
        column
        for column in columns
        if column.is_named(vocabulary.RUN, vocabulary.SEED)
        and column.present.mean() > NEARLY_ALL
        and (column.is_whole or (column.is_text and (column.stem is not None or column.levels > FEW_LABELS)))
        and not groups.fixes(column)
    ]
    # Seeds that differ between scenarios would hide that the run numbers are used anew in each.
    unseeded = [column for column in found if not column.is_named(vocabulary.SEED)]
    return max(unseeded or found, key=lambda column: column.levels, default=None)


def is_finer_id(column: Column, run: Column) -> bool:
    """Whether it gives every run an id of its own, which does not explain why the run numbers start again."""
    return column.is_named(vocabulary.RUN) and column.levels > run.levels and Partition(column.codes).fixes(run)


class _Search:
    """One round of the search, within the groups that the keys so far make."""

    def __init__(self, view: View, known: Known, keys: Sequence[Key], columns: Sequence[Column]) -> None:
        self.view, self.known, self.keys = view, known, keys
        self.has_run = bool(known.run or known.run_is) or any(key.evidence is Evidence.NAME for key in keys)
        self.groups = view.files.by(*(key.column for key in keys))
        self.columns = [column for column in columns if all(column is not key.column for key in keys)]

    @cached_property
    def _rising(self) -> list[tuple[Column, Mask]]:
        """The columns that rise as a clock does, each with where it starts again."""
        rising = (own for own in self.columns if own.is_complete and patterns.mostly_rises(own, self.groups))
        return [(column, patterns.restarts(column.numbers, self.groups)) for column in rising]

    @property
    def is_done(self) -> bool:
        """Whether each group is one row, or one pass of a clock."""
        return self.groups.is_single_rows or any(
            not starts.any() and self._tells_rows_apart(column) for column, starts in self._rising
        )

    def _tells_rows_apart(self, column: Column) -> bool:
        """Whether it is a clock with a reading for most rows. A mere row number rises through any table."""
        return self._is_clock(column) and bool(np.mean(self.groups.steps(column.numbers) != 0) > _OWN_TIME)

    def _is_clock(self, column: Column) -> bool:
        return column.name == self.known.clock or column.is_named(*CLOCK_NAMES)

    def next_keys(self) -> list[Key]:
        """Find one more key, or else several that are keys only together."""
        found = self._strongest_key() or self._setting_of_stretches()
        return [found] if found else self._grid_with_gaps() or self._section()

    def _strongest_key(self) -> Key | None:
        """Pick the column with the strongest kind of evidence. Among those, the order of each test decides."""
        columns = [column for column in self.columns if may_be_key(column) and not self.groups.fixes(column)]
        columns = [column for column in columns if not (self.has_run and column.is_named(vocabulary.SEED))]
        coarse_first = sorted(columns, key=lambda column: column.levels)
        tests: list[tuple[Evidence, Callable[[Column], bool], Sequence[Column]]] = [
            (Evidence.GRID, self._fills_grid, coarse_first),
            (Evidence.RESTARTS, self._changes_at_restarts, sorted(columns, key=self._rank_among_labels)),
            (Evidence.BLOCKS, self._lies_in_blocks, coarse_first),
            (Evidence.SEEDS, lambda column: not self.has_run and looks_like_seeds(column), columns),
            (Evidence.COUNTS, lambda column: patterns.counts_rows(column, self.groups), coarse_first),
        ]
        return next((Key(own, evidence) for evidence, test, order in tests for own in order if test(own)), None)

    def last_keys(self) -> list[Key]:
        """Find columns with one row for each of their combinations in every group.

        A time that rises through such rows is read from the wall, or is a result. Either way, it would hide them.
        """
        size = self.groups.sizes.max()
        if self.groups.count == 1 or not 1 < size <= patterns.MOST_LEVELS:
            return []
        columns = [own for own in self.columns if may_be_key(own) and (own.levels == size or _may_be_factor(own))]
        columns = [own for own in columns if self._fills_grid(own)]
        if any(map(self._is_clock, columns)):
            return []
        found, cells = [], self.groups
        for column in sorted(columns, key=lambda column: -column.levels):
            if not cells.fixes(column) and patterns.recurrence(column, cells) >= patterns.MOST:
                found.append(Key(column, Evidence.GRID))
                cells = cells.by(column)
        return found if cells.is_single_rows else []

    def _fills_grid(self, column: Column) -> bool:
        is_suspected = column.is_text or column.is_named(vocabulary.SCENARIO, vocabulary.SETTING, *CLOCK_NAMES)
        if self.groups.count == 1 and column.levels > FEW_LABELS and not patterns.could_be_chosen(column):
            return False
        return patterns.fills_grid(column, self.groups, is_suspected)

    def _rank_among_labels(self, column: Column) -> tuple[float, int, bool]:
        """Rank a run's label before its result, which misses levels, or keeps its value into the next run."""
        is_nested = self.groups.by(column).count == column.levels
        recurrence = 1.0 if is_nested else patterns.recurrence(column, self.groups)
        changes = int(np.count_nonzero(self.groups.steps(column.codes)))
        return -recurrence, -changes, not patterns.is_counter(column)

    def _changes_at_restarts(self, column: Column) -> bool:
        is_label = patterns.could_be_chosen(column) or column.levels <= FEW_LABELS
        if not (is_label and patterns.is_crossed_or_nested(column, self.groups)):
            return False
        return any(own is not column and patterns.changes_at(column, self.groups, at) for own, at in self._rising)

    def _lies_in_blocks(self, column: Column) -> bool:
        """Whether it labels blocks of rows. Beside a clock they need text or one length, to be no running total."""
        if not (patterns.is_crossed_or_nested(column, self.groups) and patterns.lies_in_blocks(column, self.groups)):
            return False
        is_label = column.is_text or column.is_named(vocabulary.SCENARIO, vocabulary.DRAW) or column.name == SECTION
        has_clock = any(own is not column and own.is_named(*CLOCK_NAMES) for own, _ in self._rising)
        return is_label or not has_clock or not np.ptp(self.groups.by(column).sizes)

    def _setting_of_stretches(self) -> Key | None:
        """Take each unbroken stretch of a run's rows for a run, and pick a column that is a setting among those."""
        if not self.has_run:
            return None
        stretches = Partition(np.cumsum(np.diff(self.groups.codes, prepend=0) != 0))
        if stretches.count == self.groups.count:
            return None
        settings = self.view.chosen(OfRuns(self.columns, stretches, self.known).settings())
        return next((Key(own, Evidence.TELLS_APART) for own in settings if not self.groups.fixes(own)), None)

    def _grid_with_gaps(self) -> list[Key]:
        columns = [column for column in self.columns if may_be_key(column)]
        return [Key(column, Evidence.GAPPED) for column in patterns.grid_with_gaps(columns, self.groups)]

    def _section(self) -> list[Key]:
        """Add the column `section`, if run numbers or a clock start again and no column says why."""
        view = self.view
        if SECTION in view.columns or view.table.format == "model" or not view.is_whole:
            return []
        for column, numbers in self._blocks():
            section = Column(pl.Series(SECTION, numbers))
            if not self.groups.fixes(section):
                view.columns[SECTION] = section
                return [Key(section, Evidence.ADDED, column)]
        return []

    def _blocks(self) -> list[tuple[Column, Ints]]:
        """The columns that start again, outermost first, each with the numbers of its blocks."""
        files, found = self.view.files, []
        for key in sorted(self.keys, key=lambda key: key.column.changes):
            is_run = key.column.name == self.known.run or key.evidence is Evidence.NAME
            if is_run or (not self.has_run and patterns.is_counter(key.column) and key.evidence is not Evidence.STATED):
                numbers = sections_by_runs(key.column.codes, files)
                if repeats_in_blocks(key.column, Partition(numbers)):
                    found.append((key.column, numbers))
        clocks = [] if self.has_run else [*(key.column for key in self.keys), *(own for own, _ in self._rising)]
        return found + [(own, sections_by_clock(own.numbers, files)) for own in clocks if _starts_again(own, files)]


def _may_be_factor(column: Column) -> bool:
    return column.levels <= FEW_LABELS and not column.is_named(vocabulary.ENTITY, vocabulary.EVENT)


def repeats_in_blocks(runs: Column, blocks: Partition) -> bool:
    """Whether the blocks have most of the runs, which those of runs that merely interleave do not."""
    shared = patterns.recurrence(runs, blocks)
    is_in_turn = np.mean(np.diff(runs.codes) == 1) * len(runs) > patterns.MOST * (runs.changes - blocks.count)
    return shared > NEARLY_ALL or bool(is_in_turn and shared > _SHARED_RUNS and runs.levels > FEW_LABELS / 2)


def _starts_again(column: Column, files: Partition) -> bool:
    """Whether the column rises, and falls far back just to start again."""
    if not patterns.mostly_rises(column, files):
        return False
    starts = np.count_nonzero(patterns.restarts(column.numbers, files))
    is_clean = starts >= NEARLY_ALL * np.count_nonzero(files.steps(column.numbers) < 0)
    is_regular = patterns.is_evenly_spaced(column) or len(column) > _FEWEST_IN_BLOCK * (starts + 1)
    return bool(starts) and (column.is_named(*CLOCK_NAMES) or bool(is_clean and is_regular))
