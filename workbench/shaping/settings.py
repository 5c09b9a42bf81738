"""Telling a setting that was varied from an output or a label, by how its values are laid out over the runs."""

import math
from itertools import combinations

import numpy as np
import polars as pl

from workbench.numerics.arrays import Floats, Ints, Mask
from workbench.shaping import names
from workbench.shaping.signs import codes_of, combined, distinct, holds_labels, is_simple, is_text, tells_kinds

MOST_LEVELS = 200
_MOST_COLUMNS = 200  # settings stand among the first
_MOST_TIMES_AS_SETTING = 8  # a closing time may be varied, but over few values
_RESTART = 0.1  # a clock that falls to this share of its reading has started again
# How seldom an output may fall into a design's pattern by chance: with equal numbers of runs, and with any.
_CHANCE_IF_BALANCED, _CHANCE = 0.01, 0.0005
_FEWEST_CROSSED = 18  # runs; with fewer, two yes/no results are too often evenly crossed by chance
_OTHER_ROLES = (
    names.RUN,
    names.SEED,
    names.TIME,
    names.STEP,
    names.CALENDAR,
    names.IDENTIFIER,
    names.EVENT,
    names.COMPUTER,
)


def restarts(clock: Floats) -> Mask:
    """For each row but the first."""
    elapsed = clock - np.fmin.reduce(clock)
    return elapsed[1:] < _RESTART * elapsed[:-1]


def is_resumed(clock: Floats | None, rows: Ints) -> bool:
    """Whether the clock carries on through the file, as when a run writes its header again after a restart."""
    return clock is not None and bool(np.ptp(clock)) and not restarts(clock[np.argsort(rows)]).any()


def candidates(frame: pl.DataFrame) -> list[pl.Series]:
    """Columns with few enough values, whose names give them no other role."""
    return [
        column
        for column in frame.get_columns()[:_MOST_COLUMNS]
        if is_simple(column)
        and not column.null_count()
        and (names.is_named(column.name, names.SCENARIO) or not names.is_named(column.name, *_OTHER_ROLES))
        and not tells_kinds(column)
        and not _holds_times(column)
        and column.head(2 * MOST_LEVELS).n_unique() <= MOST_LEVELS
        and 1 < column.n_unique() <= MOST_LEVELS
        and not (column.dtype.is_float() and column.is_nan().any())
    ]


def settings_in(frame: pl.DataFrame, runs: Ints, clock: Floats | None) -> list[str]:
    """The rows are in the file's order, and `runs` has a code for each one's run number."""
    columns, count = candidates(frame), distinct(runs)
    found, balanced, of_runs = [], {}, {}
    firsts = np.unique(runs, return_index=True)[1]
    for column in columns:
        levels = codes_of(column)
        of_each_row = count == len(runs) and names.words(column.name).startswith("scenario")
        if names.is_named(column.name, names.SCENARIO) and (holds_labels(column) or of_each_row):
            found.append(column.name)
        elif distinct(runs, levels) == count:
            of_runs[column.name] = levels[firsts]
            # In the order of their numbers or of the file, which differ if runs were written as they finished.
            if _is_designed(column, levels[firsts]) or _is_designed(column, levels[np.sort(firsts)]):
                found.append(column.name)
        elif names.is_named(column.name, names.CLASS) or _names_places(column):
            continue
        elif _repeats_runs(levels, runs, clock):
            found.append(column.name)
        elif clock is None and count > 2 and _same_in_every_run(levels, runs) and not _counts_rows(column):
            balanced[column.name] = levels
    found += _crossed(of_runs)
    # A row of results for each run and setting, sorted by run.
    others = [codes_of(column) for column in columns if column.name in found]
    if balanced and distinct(runs, *balanced.values(), *others) == len(runs):
        found += balanced
    return [name for name in frame.columns if name in found]


def _is_designed(column: pl.Series, levels: Ints) -> bool:
    """`levels` has an entry for each run. A design has them in blocks or in turn, and an output has not."""
    counts = np.bincount(levels)
    if counts.min() < 2:
        return False
    starts = np.flatnonzero(np.diff(levels, prepend=-1))
    lengths, turns = np.diff(starts, append=len(levels)), levels[starts]
    is_balanced = counts.min() == counts.max()
    in_blocks = len(starts) == len(counts)
    in_turn = is_balanced and np.ptp(lengths) == 0 and (turns[len(counts) :] == turns[: -len(counts)]).all()
    if names.is_named(column.name, names.SETTING) and is_balanced and len(levels) > 2 * len(counts):
        return True
    if not (in_blocks or in_turn):
        return False
    arrangements = math.lgamma(len(levels) + 1) - sum(math.lgamma(count + 1) for count in counts)
    chance = math.exp(math.lgamma(len(counts) + 1) - arrangements)
    return chance < (_CHANCE_IF_BALANCED if is_balanced else _CHANCE) or (is_text(column) and is_balanced)


def _crossed(of_runs: dict[str, Ints]) -> list[str]:
    """Pairs of columns whose every combination has equally many runs, in whatever order."""
    even = {name: levels for name, levels in of_runs.items() if not np.ptp(np.bincount(levels))}
    found: list[str] = []
    for first, second in combinations(even, 2):
        runs, cells = len(even[first]), distinct(even[first]) * distinct(even[second])
        if runs >= max(cells, _FEWEST_CROSSED) and np.array_equal(
            np.bincount(combined(even[first], even[second])), np.full(cells, runs // cells)
        ):
            found += [first, second]
    return found


def _repeats_runs(levels: Ints, runs: Ints, clock: Floats | None) -> bool:
    """Whether the run numbers are used anew under each level, which changes only between runs."""
    new_level, new_run = np.diff(levels) != 0, np.diff(runs) != 0
    between = new_run if clock is None else new_run | restarts(clock)
    if (new_level & ~between).any():
        return False
    starts = np.flatnonzero(np.append(True, new_level | new_run))
    if _same_in_every_run(levels[starts], runs[starts]):
        return True
    # Some runs may have failed. Each level then still lasts through most of the run numbers.
    count, stretches = distinct(runs), np.bincount(levels[starts])
    lasts = count > 2 and (new_level.sum() + 1) * count * 0.7 <= len(starts)
    return bool(lasts and 2 * stretches.min() >= stretches.max())


def _same_in_every_run(levels: Ints, runs: Ints) -> bool:
    """Whether each level occurs in every run, and equally often."""
    cells = combined(levels, runs)
    if distinct(cells) != distinct(levels) * distinct(runs):
        return False
    return not np.ptp(np.bincount(cells).reshape(distinct(levels), -1), axis=1).any()


def _counts_rows(column: pl.Series) -> bool:
    """As 1, 2, 3 for the days of a run does."""
    if not column.dtype.is_numeric() or names.is_named(column.name, names.SETTING):
        return False
    levels = column.unique().sort()
    return levels[0] in (0, 1) and bool((levels.diff()[1:] == 1).all())


def _names_places(column: pl.Series) -> bool:
    """A "buffer" of 1, 2, 3 says which one, and a "buffer" of 2, 5, 10 how large."""
    return names.is_named(column.name, names.PLACE) and (not column.dtype.is_numeric() or _counts_rows(column))


def _holds_times(column: pl.Series) -> bool:
    """Such as the slots of an appointment book, which every run has alike."""
    is_clock = column.dtype == pl.String and column.head(MOST_LEVELS).str.contains(r"\d:\d\d").all()
    return bool(is_clock) and column.n_unique() > _MOST_TIMES_AS_SETTING
