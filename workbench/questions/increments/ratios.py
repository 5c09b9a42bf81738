"""The change in one measure for each unit of change in another, between two scenarios."""

import math
from dataclasses import dataclass
from functools import cached_property

from scipy.optimize import brentq

from workbench.questions.scores import Results, Score, gap
from workbench.results.choices import Bounds

_BRACKET_STEPS = 60  # doublings in the search for an end


@dataclass(frozen=True)
class Step:
    """From `reference` to `scenario`. Each has two results: the measure, and the one that it is divided by."""

    scenario: Results
    reference: Results
    shares_seeds: bool
    confidence: float

    def mixed(self, first: float, second: float) -> Score:
        """Give the change in a weighted sum of the two measures."""
        weights = [first, second]
        return gap(self.scenario.score(weights), self.reference.score(weights), self.shares_seeds)

    @cached_property
    def change(self) -> Bounds:
        return self.mixed(1, 0).bounds(self.confidence)

    @cached_property
    def per_change(self) -> Bounds:
        return self.mixed(0, 1).bounds(self.confidence)

    def on_both(self, signs: tuple[int, int]) -> int:
        """Give 1 if it is surely better on both, -1 if surely worse, and else 0. With the sign 1, more is better."""
        first, second = (sign * _side_of(own) for sign, own in zip(signs, (self.change, self.per_change), strict=True))
        return first if first == second else 0

    def ratio(self) -> Bounds | None:
        """Give Fieller's (1954) interval: the ratios r for which the interval of change - r × per_change holds zero.

        So it allows for whatever that interval does: pairing, skew, and uncertain inputs.
        """
        below = self.per_change.estimate
        if not below:
            return None
        ratio = self.change.estimate / below
        centre = self.mixed(1, -ratio).bounds(self.confidence)
        reach, std_error = (centre.upper - centre.lower) / abs(below), centre.std_error / abs(below)
        if not _side_of(self.per_change) or math.isinf(reach):
            return Bounds(ratio, std_error, -math.inf, math.inf)

        def outside(steps: float, side: int) -> float:
            found = self.mixed(1, -ratio - side * steps * reach).interval_at(self.confidence)
            return found.lower if side * below < 0 else -found.upper

        def end(side: int) -> float:
            if not reach or outside(0, side) >= 0:
                return ratio
            far = next((2.0**step for step in range(_BRACKET_STEPS) if outside(2.0**step, side) > 0), None)
            return side * math.inf if far is None else ratio + side * reach * brentq(outside, 0, far, args=(side,))

        return Bounds(ratio, std_error, end(-1), end(1))


def _side_of(found: Bounds) -> int:
    """Give 1 if an interval lies above zero, -1 if below it, and else 0."""
    return (found.lower > 0) - (found.upper < 0)
