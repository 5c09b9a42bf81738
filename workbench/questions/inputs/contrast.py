"""The difference or ratio of two scenarios that were run with the same draws of the inputs."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from workbench.errors import AnalysisError
from workbench.numerics.draws import FEWEST_DRAWS, Draws, aligned, difference, quotient, real_interval, shared_labels
from workbench.numerics.intervals import Interval
from workbench.questions.pairs import ROUNDING, Evidence, Pair


@dataclass(frozen=True)
class MatchedDraws(Pair):
    """What the inputs do to both scenarios alike cancels within each draw."""

    one: Draws
    other: Draws
    paired = True

    @classmethod
    def of(cls, one: Draws, other: Draws) -> "MatchedDraws":
        if (count := len(shared_labels([one, other]))) < FEWEST_DRAWS:
            raise AnalysisError(
                f"Two scenarios share {count:,} draws of the inputs, and a comparison needs {FEWEST_DRAWS}. Run every "
                "scenario with the same draws, and name the column that numbers them with `draw`."
            )
        return cls(one, other)

    @cached_property
    def gap(self) -> Draws:
        found = difference(self.one, self.other)
        is_rounding = np.abs(found.values).max() <= ROUNDING * np.abs(self.one.values).max()
        return replace(found, values=np.zeros_like(found.values)) if is_rounding else found

    @property
    def is_partial(self) -> bool:
        return len(self.gap) < max(len(self.one), len(self.other))

    def difference(self, confidence: float) -> Interval:
        return real_interval(self.gap, confidence)

    def ratio(self, confidence: float) -> Interval:
        """Give the interval for the draws' ratios. If a divisor reaches zero, the ratio of the means has no bounds."""
        if ratios := quotient(self.one, self.other):
            return real_interval(ratios, confidence)
        (top, bottom), _ = self._aligned
        return Interval(top.centre / bottom.centre, math.inf, -math.inf, math.inf, len(top) - 1)

    @cached_property
    def _aligned(self) -> tuple[list[Draws], bool]:
        return aligned([self.one, self.other])

    @property
    def choices(self) -> dict[str, Any]:
        """For R: which runs of each side are used, and in what order."""
        numbers = ({label: place for place, label in enumerate(side.runs, 1)} for side in (self.one, self.other))
        return {"runs": [[own[run] for run in side.runs] for own, side in zip(numbers, self._aligned[0], strict=True)]}

    def evidence(self, ratio: float | None, confidence: float) -> Evidence:
        sides, are_partners = self._aligned
        tuning = {"places": [(side.places + 1).tolist() for side in sides], "partners": are_partners}
        return Evidence("draws", sides[0].values, sides[1].values, tuning)
