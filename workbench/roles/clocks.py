"""Finding the column that orders the rows of a run."""

import numpy as np

from workbench.roles import patterns, vocabulary
from workbench.roles.account import Account, Certainty, Evidence, Judgement, Role
from workbench.roles.view import NEARLY_ALL, Column

_FEWEST_RISES = 10  # in the average run, for a clock that has no name
_FEWEST_READINGS = 50  # of a clock whose name would suit a setting too
_BY_PREFERENCE = (vocabulary.TIME, vocabulary.STEP, vocabulary.DRAW, vocabulary.ARRIVAL, vocabulary.CALENDAR)


def clock_of(account: Account) -> tuple[Column, Judgement] | None:
    """Pick the stated clock, or else one whose name and values agree, or else one by its values alone."""
    view = account.view
    if account.known.clock in view.columns:
        return view.columns[account.known.clock], Judgement(Role.CLOCK, Evidence.STATED, Certainty.STATED)
    if account.runs.is_single_rows:
        return None
    if account.restarting and account.restarting is not account.run:
        return account.restarting, Judgement(Role.CLOCK, "rises, and starts again with each section")
    keys = account.having(Role.CLOCK)
    free = [own for own in keys + account.free if own.is_numeric and own.present.mean() > NEARLY_ALL]
    for column in _like_times(free) + list(filter(_counts_time_from_zero, keys)):
        if _orders_rows(column, account) or (column in keys and _is_finest(column, keys, account)):
            return column, Judgement(Role.CLOCK, "is named or written like a time, and orders the rows", Certainty.SURE)
    if keys:
        return keys[-1], account.judgements[keys[-1].name]
    for column in free[:-1]:  # something must be left to measure
        if _rises_throughout(column, account):
            return column, Judgement(Role.CLOCK, "rises through each run")
    return None


def _like_times(columns: list[Column]) -> list[Column]:
    """List those that are named like a clock, the best name first, and then the earliest that is written as times."""
    stamps = sorted((own for own in columns if own.holds_times), key=lambda column: np.nanmean(column.numbers))
    return [own for word in _BY_PREFERENCE for own in columns if own.is_named(word)] + stamps[:1]


def _counts_time_from_zero(column: Column) -> bool:
    """Whether it takes many even steps from 0, and some word of its name is about time. A duration seldom is 0."""
    is_long_count = patterns.is_evenly_spaced(column) and column.levels >= _FEWEST_READINGS and column.distinct[0] == 0
    return bool(is_long_count) and column.is_named(vocabulary.TIME_TAKEN, vocabulary.STEPS_TAKEN)


def _is_finest(column: Column, keys: list[Column], account: Account) -> bool:
    return not account.runs.fixes(column) and all(own.levels <= column.levels for own in keys)


def _orders_rows(column: Column, account: Account) -> bool:
    runs = account.runs.by(*account.having(Role.KIND))
    steps = runs.steps(column.numbers)
    if column.is_named(vocabulary.CALENDAR):  # the hour of a day comes round again, and orders nothing
        return bool(steps.any() and not (steps < 0).any())
    if patterns.mostly_rises(column, runs):
        return True
    if column.is_named(vocabulary.STEP, vocabulary.DRAW):
        return column.is_whole and runs.by(column).count > NEARLY_ALL * len(column)
    first_run = column.numbers[(runs.codes == runs.codes[0]) & column.present]
    return patterns.is_shuffled_clock(first_run) or patterns.follows_rows(first_run)


def _rises_throughout(column: Column, account: Account) -> bool:
    """Whether it rises at nearly every row. A running total stands still at times, or is named as a result."""
    steps = account.runs.steps(column.numbers)
    if len(steps) < _FEWEST_RISES * account.runs.count or (steps < 0).any() or np.mean(steps > 0) < NEARLY_ALL:
        return False
    return not column.is_named(vocabulary.MEASURED, vocabulary.IDENTIFIER) and (
        not column.is_whole or patterns.is_evenly_spaced(column)
    )
