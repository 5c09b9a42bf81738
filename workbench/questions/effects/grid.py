"""The factors of a grid, and the contrasts of their levels that are called effects."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np

from workbench.errors import AnalysisError
from workbench.numerics.arrays import Floats, Ints
from workbench.results.choices import Effect, Scenario

INCOMPLETE = "Effects need a result for every combination of the factors' levels. Complete the grid."
Term = tuple[str, ...]  # one factor, or two


@dataclass(frozen=True)
class Grid:
    """The levels of the factors that vary, and for each factor the place of each cell's level among them."""

    levels: dict[str, list[Any]]
    codes: dict[str, Ints]

    @classmethod
    def of(cls, scenarios: Sequence[Scenario], most_levels: int) -> "Grid":
        levels = {name: list(dict.fromkeys(scenario[name] for scenario in scenarios)) for name in scenarios[0]}
        levels = {name: own for name, own in levels.items() if len(own) > 1}
        if max(map(len, levels.values())) > most_levels:
            raise AnalysisError(f"Effects take at most {most_levels} levels of a factor. Use fewer, or `best`.")
        codes = {name: np.array([own.index(scenario[name]) for scenario in scenarios]) for name, own in levels.items()}
        return cls(levels, codes)

    @property
    def size(self) -> int:
        """Count the combinations of the levels, whether or not each has a cell."""
        return math.prod(map(len, self.levels.values()))

    def completed(self) -> "Grid":
        places = np.indices([len(own) for own in self.levels.values()])
        return Grid(self.levels, {name: own.ravel() for name, own in zip(self.levels, places, strict=True)})

    def terms(self, order: int) -> list[Term]:
        """List each factor, and with the order 2 each pair of factors too."""
        return [term for count in range(1, order + 1) for term in combinations(self.levels, count)]

    def level_for(self, confidence: float, order: int) -> float:
        """Give the level at which every contrast that could have been picked holds together (Bonferroni)."""
        family = sum(math.prod(math.comb(len(self.levels[name]), 2) for name in term) for term in self.terms(order))
        return 1 - (1 - confidence) / family

    def largest(self, term: Term, estimates: Floats) -> tuple[dict[str, tuple[Any, Any]], Floats]:
        """Find the levels between which a term's contrast is largest, and each cell's weight in that contrast."""
        steps = zip(term, _largest_steps([self.codes[name] for name in term], estimates), strict=True)
        levels = {name: (self.levels[name][start], self.levels[name][end]) for name, (start, end) in steps}
        return levels, self.weights(levels)

    def weights(self, levels: Mapping[str, Sequence[Any]]) -> Floats:
        """Give each cell's weight in the contrast from the first to the second of these levels of each factor."""
        starts, ends = (self._codes_of(levels, side) for side in (0, 1))
        sides = [
            1.0 * (self.codes[name] == end) - (self.codes[name] == start)
            for name, start, end in zip(levels, starts, ends, strict=True)
        ]
        signs = np.prod(sides, axis=0)
        return signs * 2 ** len(levels) / np.count_nonzero(signs)

    def _codes_of(self, levels: Mapping[str, Sequence[Any]], side: int) -> list[int]:
        return [self.levels[name].index(pair[side]) for name, pair in levels.items()]

    def for_r(self, effects: Sequence[Effect]) -> dict[str, Any]:
        """Give the cells and the levels of each effect as numbers, since R is sent no text."""
        picked = [
            {
                "factors": [list(self.levels).index(name) + 1 for name in effect.levels],
                "from": self._codes_of(effect.levels, 0),
                "to": self._codes_of(effect.levels, 1),
            }
            for effect in effects
        ]
        return {"codes": [own.tolist() for own in self.codes.values()], "effects": picked}


def _largest_steps(codes: Sequence[Ints], estimates: Floats) -> list[tuple[int, int]]:
    """Find for each factor the two levels between which the (double) difference of the means is largest."""
    table = np.zeros([own.max() + 1 for own in codes])
    np.add.at(table, tuple(codes), estimates - estimates[0])
    pairs = [np.triu_indices(size, 1) for size in table.shape]
    for axis, (starts, ends) in enumerate(pairs):
        table = table.take(ends, axis) - table.take(starts, axis)
    best = np.unravel_index(np.abs(table).argmax(), table.shape)
    return [(int(starts[index]), int(ends[index])) for (starts, ends), index in zip(pairs, best, strict=True)]
