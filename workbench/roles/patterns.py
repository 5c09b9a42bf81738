"""Patterns in a column's values that a result would not show by chance: counting, grids, blocks and starting again."""

import math
from collections.abc import Sequence

import numpy as np

from workbench.numerics.arrays import Floats, Ints, Mask
from workbench.roles import vocabulary
from workbench.roles.view import NEARLY_ALL, Column, Partition

MOST = 0.8
MOST_COLUMNS = 200  # keys stand among the first
MOST_LEVELS = 200  # of a setting
FEW_LABELS = 12
FEWEST_TICKS = 10  # of a clock that has no name
CLOCK_NAMES = (vocabulary.TIME, vocabulary.STEP, vocabulary.ARRIVAL, vocabulary.CALENDAR)
# How seldom a result may fall into a pattern by chance: a perfectly even one, and any other.
CHANCE_IF_EVEN, CHANCE = 0.01, 0.0005
_RESTART = 0.1  # a clock that falls to this share of its reading has started again
_FAR_BACK = 0.3  # share of its range by which a clock that is not quite in order must fall to start again
_MOSTLY_RISES = 0.35  # a clock falls in fewer of its steps than this; values in no order fall in half
_FILLED = 0.5  # the least share of a grid's cells
_FEWEST_COUNTED = 3  # levels in a group
_FEWEST_TO_JUDGE = 100  # rows
_EVEN_SPREAD = 0.1  # how far the quantiles of a clock may stray from a straight line, as a share of its range
_SHUFFLED = 0.5  # correlation with the row's place
_IRREGULAR = 0.2  # the gaps' standard deviation, as a share of their mean
_FEWEST_GAPS = 10
_SINGLE_STEPS = 0.3  # share of rows


def _usual_share(values: Floats | Ints) -> float:
    """The share of the values that equal their median."""
    return float(np.isclose(values, np.median(values), rtol=1e-6, atol=0).mean()) if len(values) else 0.0


def may_be_key(column: Column) -> bool:
    """Whether the values could be labels: text, whole numbers, a few numbers that repeat, or even steps."""
    if not column.is_complete:
        return False
    if column.is_numeric and not column.is_whole:
        head = np.unique(column.numbers[: 2 * MOST_LEVELS])
        if len(head) > MOST_LEVELS:
            return bool(np.ptp(np.diff(head)) < np.diff(head).min() / 2)
        return 1 < column.levels <= min(MOST_LEVELS, len(column) / 2) or is_evenly_spaced(column)
    return column.levels > 1


def is_evenly_spaced(column: Column) -> bool:
    """Whether the column's levels lie at equal distances, as 0, 5, 10 do."""
    if not column.is_numeric or column.levels < _FEWEST_COUNTED:
        return False
    return _usual_share(np.diff(column.distinct)) >= MOST


def ticks(column: Column) -> bool:
    """Whether the column takes enough even steps to be a clock, whatever its name."""
    return column.levels >= FEWEST_TICKS and is_evenly_spaced(column)


def is_counter(column: Column) -> bool:
    """Whether the column's levels are nearly all the numbers from its first to its last, or labels with a number."""
    if not column.is_whole:
        return column.stem is not None
    return bool(column.levels > 1 and column.levels >= MOST * (np.ptp(column.distinct) + 1))


def counts_from_start(column: Column) -> bool:
    """Whether it is a counter that begins at 0 or 1, as 3, 4, 5 nurses do not."""
    return is_counter(column) and (column.is_text or np.nanmin(column.numbers) in (0, 1))


def numbers_rows(column: Column) -> bool:
    """Whether it is named like a row number, and could be one. An "n" with three values is a setting."""
    return column.is_named(vocabulary.ROW_NUMBER) and column.levels > FEW_LABELS and is_counter(column)


def could_be_chosen(column: Column) -> bool:
    """Whether somebody may have chosen these values, or a generator of seeds. Counts that a run gave are neither."""
    if not column.is_numeric or is_evenly_spaced(column) or column.holds_times:
        return True
    values = column.numbers
    is_round = np.allclose(values, np.round(values, 3), rtol=1e-9, atol=0)
    return is_round if not column.is_whole else column.changes + 1 == column.levels or not (values % 5).any()


def has_few_digits(column: Column, digits: int = 3) -> bool:
    """Whether each value has at most so many significant digits. One with more was probably worked out."""
    return all(float(f"{level:.{digits}g}") == level for level in column.distinct)


def recurrence(column: Column, groups: Partition) -> float:
    """The share of the column's levels that the average group has."""
    return groups.by(column).count / (groups.count * column.levels)


def is_crossed_or_nested(column: Column, groups: Partition) -> bool:
    """Whether the groups have mostly the same levels, or else each has its own."""
    return recurrence(column, groups) >= MOST or groups.by(column).count == column.levels


def fills_grid(column: Column, groups: Partition, is_suspected: bool = False) -> bool:
    """Whether each group has each level equally often. For a column that `is_suspected`, chance is no excuse."""
    cells = groups.by(column)
    evenness, filled = _usual_share(cells.sizes), recurrence(column, groups)
    if evenness < NEARLY_ALL or filled < MOST or (groups.count == 1 and np.median(cells.sizes) == 1):
        return False
    is_exact = evenness == filled == 1
    if is_exact and is_suspected and groups.count > 1:
        return True
    log_chance = _log_arrangements(groups, cells) - len(column) * math.log(column.levels)
    if is_exact and groups.count > 1 and not np.ptp(column.codes[groups.order].reshape(groups.count, -1), axis=0).any():
        log_chance = -(len(column) - groups.sizes[0]) * math.log(column.levels)  # also in the same order
    return log_chance < math.log(CHANCE_IF_EVEN if is_exact else CHANCE)


def grid_with_gaps(columns: Sequence[Column], groups: Partition) -> list[Column]:
    """Find columns whose combinations occur once each in a group, and mostly do occur, as when some runs failed."""
    found: list[Column] = []
    for column in sorted(columns, key=lambda column: column.levels):
        sizes = column.sizes
        if not could_be_chosen(column) or sizes.min() < _FILLED * sizes.mean() or sizes.mean() < 2 * _FILLED:
            continue
        if not groups.by(*found).fixes(column):
            found.append(column)
        cells = groups.count * math.prod(own.levels for own in found)
        if len(column) < _FILLED * cells:
            return []
        if groups.by(*found).is_single_rows:
            expected_clashes = len(column) ** 2 / (2 * cells)  # if the rows fell into cells at random
            return found if len(found) > 1 and expected_clashes > -math.log(CHANCE) else []
    return []


def _log_arrangements(groups: Partition, cells: Partition) -> float:
    """The logarithm of the number of orders that the cells' rows could have within their groups."""
    return log_factorials(groups.sizes) - log_factorials(cells.sizes)


def log_factorials(sizes: Ints) -> float:
    return sum(count * math.lgamma(size + 1) for size, count in zip(*np.unique(sizes, return_counts=True), strict=True))


def lies_in_blocks(column: Column, groups: Partition) -> bool:
    """Whether the rows of each level stand together in each group."""
    cells = groups.by(column)
    stretches = groups.count + np.count_nonzero(groups.steps(column.codes))
    if stretches > cells.count or np.mean(cells.sizes > 1) < NEARLY_ALL:
        return False
    orders_of_blocks = log_factorials(np.bincount(groups.codes[cells.firsts]))
    limit = CHANCE if np.ptp(cells.sizes) else CHANCE_IF_EVEN
    return bool(orders_of_blocks - _log_arrangements(groups, cells) < math.log(limit))


def counts_rows(column: Column, groups: Partition) -> bool:
    """Whether the column takes equal steps in each group, with as many rows at each, in whatever order."""
    cells = groups.by(column)
    if cells.count < _FEWEST_COUNTED * max(groups.count, 2) or _usual_share(cells.sizes) < MOST:
        return False
    if not column.is_numeric:
        return column.stem is not None
    within = np.diff(groups.codes[cells.firsts]) == 0
    return _usual_share(np.diff(column.numbers[cells.firsts])[within]) >= MOST


def mostly_rises(column: Column, groups: Partition) -> bool:
    """Whether the column rises within the groups, as times of arrival do even in the order of departure."""
    if not column.is_numeric:
        return False
    steps = groups.steps(column.numbers)
    falls, rises = np.count_nonzero(steps < 0), np.count_nonzero(steps > 0)
    return bool(falls < _MOSTLY_RISES * (falls + rises))


def follows_rows(times: Floats) -> bool:
    """Whether these rise over the rows as a whole, though from one row to the next they go either way."""
    is_enough = len(times) >= _FEWEST_GAPS and np.ptp(times) > 0
    return bool(is_enough and np.corrcoef(times, np.arange(len(times)))[0, 1] > NEARLY_ALL)


def restarts(times: Floats, groups: Partition) -> Mask:
    """Mark where a clock starts again, among the steps from each row to the next of its group."""
    earlier, later = groups.neighbours
    elapsed = times - np.fmin.reduce(times)
    again, falls = elapsed[later] < _RESTART * elapsed[earlier], elapsed[later] < elapsed[earlier]
    if np.count_nonzero(again) < NEARLY_ALL * np.count_nonzero(falls):
        again &= elapsed[earlier] - elapsed[later] > _FAR_BACK * np.fmax.reduce(elapsed)
    return again


def changes_at(column: Column, groups: Partition, starts: Mask) -> bool:
    """Whether the column changes only at the `starts` of a clock, more often than chance would have it."""
    changes = groups.steps(column.codes) != 0
    hits = np.count_nonzero(changes & starts)
    if not hits or hits < NEARLY_ALL * np.count_nonzero(changes):
        return False
    is_every_start = hits == np.count_nonzero(starts)
    return bool(hits * math.log(starts.mean()) < math.log(CHANCE) or is_every_start)


def is_shuffled_clock(times: Floats) -> bool:
    """Whether these spread evenly, as times of events do and few durations, but are far from their order."""
    if len(times) < _FEWEST_TO_JUDGE or not np.isfinite(times).all() or len(np.unique(times)) < NEARLY_ALL * len(times):
        return False
    straight = np.linspace(times.min(), times.max(), len(times))
    is_even = np.abs(np.sort(times) - straight).max() < _EVEN_SPREAD * np.ptp(times)
    return bool(is_even and np.corrcoef(times, straight)[0, 1] < _SHUFFLED)


def is_irregular(times: Floats) -> bool:
    """Whether rows come when something happens, and not by the clock."""
    gaps = np.diff(times)
    gaps = gaps[gaps > 0]
    return len(gaps) >= _FEWEST_GAPS and bool(gaps.std() >= _IRREGULAR * gaps.mean())


def moves_in_single_steps(values: Floats) -> bool:
    """Whether these go up and down by one, as the length of a queue does."""
    steps = np.abs(np.diff(values))
    return bool(np.mean(steps == 1) > _SINGLE_STEPS and np.mean(steps <= 1) > NEARLY_ALL and np.ptp(values) > 1)
