"""Tables with a row for each of several units at each step, where the steps may be a sweep and the units agents."""

import numpy as np

from workbench.roles import patterns, vocabulary
from workbench.roles.account import Account, Role
from workbench.roles.response import Response
from workbench.roles.view import Column, Partition

_LONG_SWEEP = 25  # levels; few people sweep a setting over so many
_FEWEST_ENDS = 3  # different last steps, among runs that end of their own accord
_ROUNDING = 1e-3  # of the units' spread, within which their mean is constant


class Steps:
    """A column that was taken for a setting, but rises in even steps through the rows of each run number.

    In a file that is sorted by time, the clock looks just so. `series` has the rows of each run if it is the clock.
    """

    def __init__(self, column: Column, account: Account, response: Response) -> None:
        self.column, self._response = column, response
        self._shares_seeds = any(own.is_named(vocabulary.SEED) for own in account.having(Role.RUN))
        labels = [own for own in account.having(Role.SETTING, Role.KIND) if own is not column]
        self._cells = account.view.everything.by(*labels)
        self.series = self._cells.by(account.view.files, *account.having(Role.RUN))

    @classmethod
    def among_settings(cls, account: Account, response: Response) -> "Steps | None":
        """Pick the finest such column, if the table has runs and no other clock."""
        if not account.run or account.known.clock or account.having(Role.CLOCK):
            return None
        unnamed = [own for own in account.having(Role.SETTING) if _is_by_values(own, account) and patterns.ticks(own)]
        if not unnamed:
            return None
        found = cls(max(unnamed, key=lambda column: column.levels), account, response)
        rises = found.series.steps(found.column.numbers)
        return found if len(rises) > patterns.MOST * len(found.column) and (rises > 0).all() else None

    @property
    def may_be_clock(self) -> bool:
        """Whether each run carries on from its last step. A sweep does too, if its settings share their seeds."""
        is_like_time = patterns.counts_from_start(self.column) or self.column.levels >= _LONG_SWEEP
        return is_like_time and self._response.carries_on(self.series, self._cells.by(self.column))

    @property
    def is_clock(self) -> bool:
        """Whether it also has more levels than any sweep, or the runs end one by one and never come back."""
        codes, series = self.column.codes, self.series
        is_unbroken = not codes[series.firsts].any() and bool((series.steps(codes) == 1).all())
        runs_end = is_unbroken and len(np.unique(series.sizes)) >= _FEWEST_ENDS
        is_unlike_sweep = runs_end or self.column.levels > patterns.MOST_LEVELS
        return is_unlike_sweep and not self._shares_seeds and self.may_be_clock


def _is_by_values(column: Column, account: Account) -> bool:
    is_named = column.is_named(vocabulary.RUN, vocabulary.SEED, vocabulary.DRAW) or column.name == vocabulary.SECTION
    return account.is_guess(column) and not is_named


def may_be_agents(account: Account, run: Column, clock: Column) -> bool:
    """Whether what was taken for runs, though it has no such name, behaves as the agents of one run do.

    Agents share a clock, are written step by step, and may pass a fixed total around. Runs are made one at a time.
    """
    view = account.view
    if not _is_by_values(run, account) or view.files.count > 1:
        return False
    moments = view.everything.by(*account.having(Role.SETTING, Role.KIND), clock)
    if moments.count > len(view) / 2:
        return False
    has_fixed_total = any(_is_conserved(own, account, moments) for own in account.unjudged)
    return has_no_names(account) or clock.changes < run.changes or has_fixed_total


def has_no_names(account: Account) -> bool:
    """Whether the file lacks a header, so that no name can settle what the values leave open."""
    return account.view.table.detected.get("header") == "none"


def _is_conserved(column: Column, account: Account, moments: Partition) -> bool:
    """Whether the units' mean stays the same at every moment, although their own values change."""
    if not (column.is_numeric and column.is_complete) or account.runs.fixes(column):
        return False
    return bool(np.ptp(moments.means(column.numbers)) < _ROUNDING * column.numbers.std())
