"""The roles of the columns that give a table no structure: results, states, totals, weights and labels."""

import numpy as np

from workbench.roles import patterns, vocabulary
from workbench.roles.account import Account, Certainty, Judgement, Role
from workbench.roles.kinds import MOST_KINDS, is_named_state
from workbench.roles.patterns import FEW_LABELS
from workbench.roles.view import NEARLY_ALL, Column, View, as_flag

EMPTY = Judgement(Role.RESULT, "has no value", Certainty.SURE)
CONSTANT = Judgement(Role.SETTING, "is the same in every row")
IDLE = Judgement(Role.ID, "holds random numbers with no clear effect on any result")
_VARIES = Judgement(Role.RESULT, "varies, and has no other role")
_FOLLOWS_CLOCK, _FOLLOWS_IF_NAMED = 0.9, 0.5  # correlations with the run's clock
_FEWEST_STEPS = 10
_FEWEST_COUNTED = 4  # steps
_NEAR_ONE = 0.1  # for the mean of normalised weights
_MOVING_SHARE, _AGAINST_SHARE = 0.1, 0.03  # of the steps, and of the moves, of a running total
_IDS = (vocabulary.IDENTIFIER, vocabulary.RUN, vocabulary.SEED, vocabulary.NUMBERED_KIND, vocabulary.CLASS)


def every_role(account: Account) -> dict[str, Judgement]:
    """Give each column its role, in the order of the table."""
    return {name: account.judgements.get(name) or _judged(own, account) for name, own in account.view.columns.items()}


def _judged(column: Column, account: Account) -> Judgement:
    view = account.view
    if not column.present.any():
        return EMPTY
    if column.is_text:
        return _judged_text(column, account)
    if vocabulary.SAMPLERS_OWN.fullmatch(column.name):
        return Judgement(Role.ID, "is the sampler's own record")
    if is_sampling_weight(column, view):
        return Judgement(Role.WEIGHT, "is named like a weight")
    if column.name in view.table.scenario or (column.name in vocabulary.SIMMER_SETTINGS and is_simmer_resources(view)):
        return Judgement(Role.SETTING, "is a parameter in this format", Certainty.STATED)
    if column.is_whole and _numbers_something(column, account):
        return Judgement(Role.ID, "numbers something")
    if not np.ptp(column.numbers[column.present]):
        return CONSTANT
    if column.is_timestamp or _is_another_time(column, account):
        return Judgement(Role.CLOCK, "holds the time of something")
    return _VARIES if account.runs.is_single_rows else _judged_series(column, account)


def _judged_text(column: Column, account: Account) -> Judgement:
    if is_named_state(column, account):
        return Judgement(Role.STATE, "names the state that holds from each row's time", Certainty.SURE)
    if column.series.drop_nulls().n_unique() > 1 and as_flag(column.series) is not None:
        return Judgement(Role.RESULT, "says yes or no")
    return Judgement(Role.ID, "holds text")


def _judged_series(column: Column, account: Account) -> Judgement:
    if column.name in account.view.table.running_means or column.is_named(vocabulary.RUNNING_MEAN):
        return Judgement(Role.TOTAL, "averages from the start of the run")
    steps = account.runs.by(*account.kinds).steps(column.numbers)
    against, along = sorted((np.count_nonzero(steps > 0), np.count_nonzero(steps < 0)))
    if len(steps) > _FEWEST_STEPS and along > _MOVING_SHARE * len(steps) and against <= _AGAINST_SHARE * along:
        return Judgement(Role.TOTAL, "only rises, or only falls, during a run")
    if is_state(column, account.clock, column.name):
        return Judgement(Role.STATE, "is a count that is written whenever it changes")
    return _VARIES


def is_state(column: Column, clock: Column | None, name: str) -> bool:
    """Whether it is a count that is written at irregular times, and moves in single steps or is named like a state."""
    if clock is None or not clock.is_numeric or clock.is_named(vocabulary.ARRIVAL, vocabulary.STEP, vocabulary.DRAW):
        return False
    is_observation = vocabulary.is_named(name, vocabulary.SEEN_BY_ENTITY)
    if is_observation or not column.is_whole or not patterns.is_irregular(clock.numbers):
        return False
    return patterns.moves_in_single_steps(column.numbers) or vocabulary.is_named(name, vocabulary.STATE)


def is_simmer_resources(view: View) -> bool:
    return set(vocabulary.SIMMER_RESOURCES) <= view.columns.keys()


def is_sampling_weight(column: Column, view: View) -> bool:
    """Whether it weights the rows. A bare "weight" must average 1, sum to 1, or stand beside a draw's number."""
    if not (column.is_named(vocabulary.WEIGHT) and column.is_numeric and column.levels > 1):
        return False
    if not column.is_named(vocabulary.BARE_WEIGHT):
        return True
    weights = column.numbers[column.present]
    if not len(weights) or weights.min() < 0:
        return False
    if weights.max() <= 1 or abs(weights.mean() - 1) < _NEAR_ONE or view.named(vocabulary.DRAW):
        return True
    return bool(weights.std() > weights.mean() / 2) and not view.named(vocabulary.ENTITY, vocabulary.QUEUEING)


def _numbers_something(column: Column, account: Account) -> bool:
    is_per_run = account.runs.is_single_rows
    if column.is_named(*_IDS, vocabulary.DRAW, vocabulary.COMPUTER) or column.name == vocabulary.SECTION:
        return True
    if column.is_named(vocabulary.SCENARIO):  # "treatment" may be a length in whole minutes
        return column.levels <= FEW_LABELS or column.changes <= len(column) / 4
    if column.is_named(vocabulary.STEP, vocabulary.CALENDAR) and not is_per_run:
        return True
    if column.is_named(vocabulary.PLACE) and not column.is_named(vocabulary.STATE):
        return column.levels <= MOST_KINDS
    steps = (account.scenarios if is_per_run else account.runs).steps(column.numbers)
    steps = steps[np.isfinite(steps)]
    if account.clock and account.clock.is_named(vocabulary.ARRIVAL):  # given on arrival, though not all have a row
        return len(steps) >= _FEWEST_COUNTED and bool((steps > 0).all() and np.median(steps) == 1)
    return len(steps) >= _FEWEST_COUNTED and bool((steps == 1).all())


def _is_another_time(column: Column, account: Account) -> bool:
    """Whether it holds the time of something, beside the run's own clock."""
    is_named, clock = column.is_named(vocabulary.MOMENT, vocabulary.ARRIVAL, vocabulary.TIME), account.clock
    if account.runs.is_single_rows:  # such as the time at which each run was made
        steps = np.diff(column.numbers)
        return is_named and len(steps) >= _FEWEST_STEPS and bool(np.mean(steps > 0) > NEARLY_ALL)
    if clock is None and account.runs.by(*account.kinds).is_single_rows:  # or how long each kind took
        return is_named and bool((account.runs.steps(column.numbers) >= 0).all()) and not account.runs.fixes(column)
    if clock is None or not clock.is_numeric:
        return is_named and patterns.mostly_rises(column, account.runs)
    return _follows_clock(column, clock, is_named, account.view)


def _follows_clock(column: Column, clock: Column, is_named: bool, view: View) -> bool:
    """Whether it moves with the run's clock, on the same scale. A wait that grows through the day stays below it."""
    known = column.present & clock.present
    own, times = column.numbers[known], clock.numbers[known]
    if len(own) < 3 or not np.ptp(own):
        return is_named
    # In a row for each interval or step, "entered" and "ended" are counts.
    if not np.ptp(times) or (view.table.row == "step" and column.is_whole):
        return False
    with np.errstate(all="ignore"):
        correlation = np.corrcoef(own, times)[0, 1]
    if is_named:
        return bool(correlation > _FOLLOWS_IF_NAMED)
    is_later = (own >= times).all() and not patterns.is_evenly_spaced(clock)
    return bool(is_later and correlation > _FOLLOWS_CLOCK and own.std() < 2 * times.std())
