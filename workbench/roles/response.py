"""How results respond to a column: whether they differ between its levels, and whether they follow its order."""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import islice

import numpy as np

from workbench.numerics.arrays import Floats
from workbench.roles.view import Column, Partition

STRONGLY = 0.5  # share of a result's variance
_MOST_RESULTS = 12  # that are looked at
_FEWEST_PRESENT = 0.25  # share of a result's cells
_BEYOND_CHANCE = 3.0  # standard errors
_CARRIED_ON = 0.2  # correlation from one step to the next
_NO_VARIANCE = 1e-9


class Response:
    """The results of a table. They count by their ranks, so that a few extreme values decide nothing."""

    def __init__(self, results: Sequence[Column], units: Partition | None = None) -> None:
        """With `units`, such as the runs, each of those counts as one row."""
        self._results, self._units = results, units

    def of_units(self, units: Partition) -> "Response":
        return Response(self._results, units)

    @cached_property
    def _usable(self) -> list[Column]:
        filled = (own for own in self._results if not own.is_text and own.present.mean() > _FEWEST_PRESENT)
        return list(islice((own for own in filled if own.levels > 1), _MOST_RESULTS))

    @cached_property
    def _ranks(self) -> list[Floats]:
        ranks = map(_ranks, self._usable)
        return list(map(self._units.means, ranks) if self._units else ranks)

    def share_moved(self, column: Column | Partition, groups: Partition) -> float:
        """The largest share of a result's variance within the groups that the column explains, beyond chance.

        If a group has each level only once, just the effect that is common to all groups can be told from noise.
        """
        cells = groups.by(column)
        between = cells.count - groups.count
        if between and cells.is_single_rows:
            cells = Partition(column.codes)
            between = cells.count - 1
        within = len(cells.codes) - groups.count - between
        if not between or within <= 0:
            return 0.0
        shares = [0.0]
        for ranks in self._ranks:
            apart = _centred(ranks, groups)
            total, left = float(np.sum(apart**2)), float(np.sum(_centred(apart, cells) ** 2))
            if left < _NO_VARIANCE:  # it is a property of the cell, and no result of a row
                continue
            ratio = (total - left) / between / (left / within)
            if ratio > 1 + _BEYOND_CHANCE * math.sqrt(2 / between + 2 / within) + _BEYOND_CHANCE / between:
                shares.append(1 - left / within / (total / (between + within)))
        return max(shares)

    def follows_order(self, column: Column, groups: Partition) -> bool:
        """Whether a result at each level resembles that at the level before, as it does along a clock or a sweep.

        By von Neumann's ratio. Groups with shared seeds repeat each other, so they add nothing to the evidence.
        """
        if column.is_text or column.levels < 3:
            return False
        error = math.sqrt((column.levels - 2) / (column.levels**2 - 1))
        return any(likeness > _BEYOND_CHANCE * error for likeness in self._likenesses(column, groups))

    def carries_on(self, series: Partition, moments: Partition) -> bool:
        """Whether a series that stands higher than usual among the others at one moment tends to do so at the next.

        Ranks would bend a constant lead into a slow drift, so this takes standard scores within each moment.
        """
        earlier, later = series.neighbours
        least = max(_CARRIED_ON, _BEYOND_CHANCE / math.sqrt(max(len(later), 1)))
        for values in (own.numbers if own.is_complete else _ranks(own) for own in self._usable):
            apart = _centred(values / values.std(), moments)
            scores = apart / np.sqrt(moments.means(apart**2) + _NO_VARIANCE)[moments.codes]
            unusual = _centred(scores, series)
            if unusual[earlier] @ unusual[later] > least * (unusual @ unusual) > _NO_VARIANCE * len(values):
                return True
        return False

    def _likenesses(self, column: Column, groups: Partition) -> Iterator[float]:
        cells = groups.by(column)
        of_cells = Partition(groups.codes[cells.firsts])
        for ranks in self._ranks:
            means = cells.means(ranks)
            if (spread := np.sum(_centred(means, of_cells) ** 2)) > _NO_VARIANCE:
                yield float(1 - np.sum(of_cells.steps(means) ** 2) / (2 * spread))


def _ranks(column: Column) -> Floats:
    """Give each row's rank as a share of the rows. A missing value stands in the middle."""
    of_levels = (np.cumsum(column.sizes) - column.sizes / 2) / len(column)
    return np.where(column.present, of_levels[column.codes], 0.5)


def _centred(values: Floats, groups: Partition) -> Floats:
    return values - groups.means(values)[groups.codes]
