"""Choosing the key that numbers the runs."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from workbench.roles import patterns, vocabulary
from workbench.roles.account import Account, Certainty, Evidence, Judgement, Known, Role
from workbench.roles.design import OfRuns, looks_like_seeds
from workbench.roles.keys import Key, is_finer_id, repeats_in_blocks
from workbench.roles.patterns import CLOCK_NAMES
from workbench.roles.response import STRONGLY, Response
from workbench.roles.sections import sections_by_runs
from workbench.roles.view import Column, Partition, View

FEW_ROWS = 200  # so few rows in a row are as likely to be runs as the steps of one
FEWEST_RUNS = 5  # a column with fewer values is more often a setting
_FEWEST_ROWS = 20  # in each run, if there are fewer runs than that
_BY_PREFERENCE = (vocabulary.REPEAT, vocabulary.RUN, vocabulary.SEED)
_NO_RUN = (
    *CLOCK_NAMES,
    vocabulary.SCENARIO,
    vocabulary.SETTING,
    vocabulary.ENTITY,
    vocabulary.KIND_OF_ROW,
    vocabulary.PLACE,
    vocabulary.CLASS,
    vocabulary.EVENT,
    vocabulary.COMPUTER,
)


@dataclass(frozen=True)
class RunChoice:
    """The column that numbers the runs. With a `rival`, the values fit either column."""

    column: Column
    judgement: Judgement
    rival: Column | None = None


def choose_run(view: View, known: Known, keys: Sequence[Key], response: Response) -> RunChoice | None:
    """Pick the stated run, or else a key that is named like one, or else one whose levels can be exchanged."""
    if known.run in view.columns:
        return RunChoice(view.columns[known.run], Judgement(Role.RUN, Evidence.STATED, Certainty.STATED))
    if known.run_is:
        return None
    if any(key.evidence is Evidence.NAME for key in keys):
        named = [key.column for key in keys if key.evidence is not Evidence.STATED]
        column = next(own for word in _BY_PREFERENCE for own in named if own.is_named(word))
        certainty = Certainty.SURE if patterns.is_counter(column) or looks_like_seeds(column) else Certainty.LIKELY
        return RunChoice(column, Judgement(Role.RUN, Evidence.NAME, certainty))
    return _ByValues(view, known, keys, response).choice()


def recount_of(account: Account, response: Response) -> Column | None:
    """Find a count of repetitions that starts again within a scenario, if the results change where it does.

    It shows that settings were varied which the file leaves out, though each run has an id of its own.
    """
    view, run = account.view, account.run
    if run is None or account.having(Role.INPUT) or vocabulary.SECTION in view.columns or not view.is_whole:
        return None
    for column in view.named(vocabulary.REPEAT, vocabulary.RUN):
        if not (patterns.counts_from_start(column) and is_finer_id(run, column)):
            continue
        sections = Partition(sections_by_runs(column.codes, view.files))
        if account.scenarios.by(column).count == account.runs.count or not repeats_in_blocks(column, sections):
            continue
        firsts = account.runs.firsts
        of_runs = response.of_units(account.runs)
        if of_runs.share_moved(Partition(sections.codes[firsts]), Partition(account.scenarios.codes[firsts])):
            return column
    return None


class _ByValues:
    def __init__(self, view: View, known: Known, keys: Sequence[Key], response: Response) -> None:
        self.view, self.known, self.response = view, known, response
        self.keys = sorted(keys, key=lambda key: key.column.changes)  # the outermost first
        self.cells = view.files.by(*(key.column for key in keys))

    def choice(self) -> RunChoice | None:
        found = [key for key in self.keys if self._could_number_runs(key) and self._is_exchangeable(key.column)]
        found = [key for key in found if not self._is_innermost(key.column) or self._could_be_results(key.column)]
        found = [key for key in found if not any(self._is_clock_of(key.column, own.column) for own in found)]
        if not found:
            return None
        first, *others = sorted(found, key=lambda key: not key.column.is_named(vocabulary.DRAW))
        rival = next((key.column for key in others if self._is_rival(key.column, first.column)), None)
        reason = first.evidence + ", and the results show no clear trend along it" * (not first.column.is_text)
        return RunChoice(first.column, Judgement(Role.RUN, reason), rival)

    def _could_number_runs(self, key: Key) -> bool:
        column = key.column
        if key.evidence is Evidence.STATED or column.name == self.known.clock or column.is_named(*_NO_RUN):
            return False
        if column.is_text and vocabulary.is_named(column.stem or "", *_NO_RUN):
            return False
        if column.is_named(vocabulary.ROW_NUMBER) and not patterns.numbers_rows(column):
            return False
        is_long_counter = patterns.is_counter(column) and column.levels >= 2 * FEWEST_RUNS
        is_numbering = is_long_counter or patterns.counts_from_start(column) or looks_like_seeds(column)
        return is_numbering or self._labels_blocks(column)

    def _labels_blocks(self, column: Column) -> bool:
        """Whether each of its arbitrary labels has one block of rows, inside which nothing else counts runs."""
        is_one_block_each = column.changes + 1 == column.levels >= FEWEST_RUNS and not column.holds_times
        is_label = column.is_text or (column.is_whole and not patterns.is_evenly_spaced(column))
        inner = [key.column for key in self.keys if key.column.changes > column.changes]
        has_counter = any(patterns.counts_from_start(own) and not own.is_named(*_NO_RUN) for own in inner)
        return is_one_block_each and is_label and self.cells.count > column.levels and not has_counter

    def _outside(self, column: Column) -> Partition:
        """Group the rows by the keys further out, and by the settings that show if this column is the run."""
        outer = (key for key in self.keys if key.column.changes < column.changes or key.evidence is Evidence.STATED)
        whole = self.view.everything if self.view.files.fixes(column) else self.view.files
        groups = whole.by(*(key.column for key in outer))
        others = [own for own in self.view.columns.values() if all(own is not key.column for key in self.keys)]
        settings = self.view.chosen(OfRuns(others, groups.by(column), self.known).settings())
        # One that changes with every value of the column would leave no second run, and hide all order.
        return groups.by(*(own for own in settings if not groups.by(own).fixes(column)))

    def _moves_results(self, column: Column) -> bool:
        """Whether the results differ strongly with it, beside the keys that have few levels."""
        few = [key.column for key in self.keys if key.column is not column and key.column.levels < FEWEST_RUNS]
        return self.response.share_moved(column, self._outside(column).by(*few)) > STRONGLY

    def _is_exchangeable(self, column: Column) -> bool:
        """Whether the results neither follow its order nor fall into a few far-apart levels."""
        if column.levels < FEWEST_RUNS:
            is_inner = any(key.column.levels >= FEWEST_RUNS for key in self.keys if key.column.changes < column.changes)
            is_long = len(column) >= _FEWEST_ROWS * self._outside(column).by(column).count
            return is_long and not is_inner and not self._moves_results(column)
        return not self.response.follows_order(column, self._outside(column))

    def _is_clock_of(self, outer: Column, inner: Column) -> bool:
        """Whether each level of `inner` carries on from one level of `outer` to the next, as it would not over runs."""
        if outer.changes >= inner.changes or not patterns.ticks(outer):
            return False
        groups = self._outside(outer)
        return groups.by(outer, inner).is_single_rows and self.response.carries_on(groups.by(inner), groups.by(outer))

    def _is_innermost(self, column: Column) -> bool:
        return self._outside(column).by(column).is_single_rows

    def _could_be_results(self, column: Column) -> bool:
        """Whether rows that this column just counts are more likely runs than the steps of one."""
        groups, view = self._outside(column), self.view
        if view.files.count > 1 and groups.count == view.files.count and not column.is_named(vocabulary.DRAW):
            return False
        if self.known.horizon == "steady_state" or self.known.clock or view.named(vocabulary.TIME, vocabulary.ARRIVAL):
            return looks_like_seeds(column)
        is_short = groups.sizes.max() <= FEW_ROWS
        has_inputs = OfRuns(list(view.columns.values()), groups.by(column), self.known).inputs([column.name])
        if looks_like_seeds(column) or has_inputs:
            return True
        if not column.is_named(vocabulary.DRAW):
            return is_short and groups.count > 1
        is_chain = any(patterns.counts_from_start(key.column) and key.column is not column for key in self.keys)
        return is_short or (groups.count > 1 and not is_chain)

    def _is_rival(self, inner: Column, outer: Column) -> bool:
        """Whether `outer` could as well be a setting, under each level of which `inner` numbers the runs."""
        if outer.is_named(vocabulary.DRAW) or looks_like_seeds(outer) or inner.levels < FEWEST_RUNS:
            return False
        groups = self._outside(inner)
        counts = np.bincount(groups.codes[groups.by(inner).firsts])
        return not np.ptp(counts) and (outer.levels < FEWEST_RUNS or self._moves_results(outer))
