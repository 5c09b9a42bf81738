"""Bands from the runs' own curves: an array with a row for each run, and NaN where a run has no value."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from workbench.numerics.arrays import Floats
from workbench.questions.run_results import RunResults

PERCENTILES = (5, 25, 50, 75, 95)
SIDES = (0.025, 0.5, 0.975)  # the quantiles that give a band its shape
FLOOR = 0.5  # of the widest spread at a point and its neighbours, since a run may do there what others do next to it
HEADROOM = 5  # over the number of runs: the share of the widest range by which a band may pass the most extreme run
NEAR_HEADROOM = 3  # over the root of their number: likewise, of the range and the runs near each point
FEWEST_RUNS = 5
FEWEST_AT_A_POINT = 3


@dataclass(frozen=True, eq=False)
class RunsBand:
    lower: Floats
    upper: Floats
    share: float


def run_numbers(points: Sequence[RunResults | None]) -> list[list[int]]:
    """Number the runs from 0 by their labels, and list those that each point has."""
    known: dict[Any, int] = {}
    return [[known.setdefault(label, len(known)) for label in point.labels] if point else [] for point in points]


def as_array(points: Sequence[RunResults | None], numbers: Sequence[Sequence[int]]) -> Floats:
    runs = np.full((1 + max(max(own, default=0) for own in numbers), len(points)), np.nan)
    for column, (point, rows) in enumerate(zip(points, numbers, strict=True)):
        if point:
            runs[rows, column] = point.values
    return runs


def quantiles(runs: Floats, shares: Sequence[float], *, of_others: bool = False) -> list[Floats]:
    """Give the quantiles at each point (R's type 7). `of_others` gives a row for each run, with that run left out."""
    order = np.argsort(runs, axis=0)
    ordered, columns = np.take_along_axis(runs, order, axis=0), np.arange(runs.shape[1])
    counts = (~np.isnan(runs)).sum(axis=0) - of_others
    # Leaving a run out moves each value above it down by one place.
    left_out = np.argsort(order, axis=0) if of_others else len(runs)

    def value_at(place: Floats) -> Floats:
        return ordered[np.minimum(place + (place >= left_out), len(runs) - 1).astype(np.int64), columns]

    found = []
    for share in shares:
        place = share * np.maximum(counts - 1, 0)
        below, above = value_at(np.floor(place)), value_at(np.ceil(place))
        found.append(below + (place % 1) * (above - below))
    return [np.where(np.isnan(runs), np.nan, own) for own in found] if of_others else found


def smallest_step(runs: Floats) -> float:
    """Give the least by which two runs differ at any point, or 0 if none do."""
    steps = np.diff(np.sort(runs, axis=0), axis=0)
    return float(steps[steps > 0].min()) if (steps > 0).any() else 0.0


def walls(runs: Floats) -> tuple[float, float]:
    """Give the limits that runs cannot pass: zero if they reach it or are counts, and for shares also one."""
    least, most = np.nanmin(runs), np.nanmax(runs)
    are_counts = least > 0 and not np.nansum(runs % 1)
    return 0.0 if least == 0 or are_counts else -math.inf, 1.0 if least >= 0 and most == 1 else math.inf


def runs_band(runs: Floats) -> RunsBand | None:
    """Make a band that holds nine further runs in ten, each from end to end.

    A run's excursion is its largest distance from the median of the others, in units of their spread on that side.
    A further run is like the n at hand, so its excursion is below their ⌈0.9 (n + 1)⌉-th nine times in ten.
    Where runs jump, that would carry the band far past anything that they do, so it is cut at `_outer_limits`.
    """
    runs = np.where((~np.isnan(runs)).sum(axis=0) >= FEWEST_AT_A_POINT, runs, np.nan)
    runs = runs[~np.isnan(runs).all(axis=1)]
    count = len(runs)
    if count < FEWEST_RUNS:
        return None
    step = smallest_step(runs) or 1.0
    median, below, above = _shape(runs, step, of_others=True)
    excursions = np.nanmax(np.maximum((runs - median) / above, (median - runs) / below), axis=1)
    rank = math.ceil(9 * (count + 1) / 10)
    reach = np.sort(excursions)[min(rank, count) - 1]
    median, below, above = _shape(runs, step, of_others=False)
    edges = median - reach * below, median + reach * above
    lower, upper = (edge.clip(*_outer_limits(runs, step)).clip(*walls(runs)) for edge in edges)
    return RunsBand(lower, upper, 0.9 if rank <= count else count / (count + 1))


def _shape(runs: Floats, step: float, *, of_others: bool) -> tuple[Floats, Floats, Floats]:
    """Give the median at each point, and the spread below and above it."""
    low, median, high = quantiles(runs, SIDES, of_others=of_others)
    floor = np.fmax(FLOOR * _largest_nearby(high - low), step)
    return median, np.maximum(median - low, floor), np.maximum(high - median, floor)


def _largest_nearby(numbers: Floats) -> Floats:
    """Give the largest of each point's number and those of the points before and after it."""
    padded = np.concatenate([numbers[..., :1], numbers, numbers[..., -1:]], axis=-1)
    return np.fmax(numbers, np.fmax(padded[..., :-2], padded[..., 2:]))


def _outer_limits(runs: Floats, step: float) -> tuple[Floats, Floats]:
    """Give the lowest and highest value of any run, near each point and overall, with room for a new record."""
    least, most = np.fmin.reduce(runs), np.fmax.reduce(runs)
    room = HEADROOM / len(runs) * np.nanmax(most - least)
    near_room = NEAR_HEADROOM / math.sqrt(len(runs)) * np.fmax(_largest_nearby(most - least), step)
    return (
        np.fmax(-_largest_nearby(-least) - near_room, np.nanmin(least) - room),
        np.fmin(_largest_nearby(most) + near_room, np.nanmax(most) + room),
    )
