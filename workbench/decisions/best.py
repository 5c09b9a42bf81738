"""Which scenarios could be the best, and selecting one that is good enough."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from workbench.chain.runner import Case
from workbench.decisions.looks import guarded
from workbench.decisions.pairing import Match, Side, match
from workbench.numerics.arrays import Floats

ALL_PAIRS_UP_TO = 30  # scenarios; with more, each is set against the leaders alone, which only widens the bounds
LEADERS = 8


class Field:
    """The scenarios of one analysis. Pairs are matched when they are first needed."""

    def __init__(self, cases: Sequence[Case], shares_seeds: bool) -> None:
        self.sides = [Side(case.outcomes[-1]) for case in cases]
        self.estimates = np.array([side.fit.interval.estimate for side in self.sides])
        self.shares_seeds = shares_seeds
        self.matches: dict[tuple[int, int], Match] = {}

    def match(self, one: int, other: int) -> Match:
        if (one, other) not in self.matches:
            self.matches[one, other] = match(self.sides[one], self.sides[other], self.shares_seeds)
        return self.matches[one, other]

    def runs_behind(self, one: int, other: int) -> int:
        return self.match(one, other).count or min(self.sides[index].fit.replications or 0 for index in (one, other))

    def doubted(self, one: int, other: int) -> bool:
        findings = self.match(max(one, other), min(one, other)).pair.findings()
        return any(finding.severity == "warning" for finding in findings)

    def lead(self, one: int, other: int, sign: int, risk: float, looks: int) -> float:
        """The most by which `one` may beat `other`. `sign` is 1 if higher is better."""
        later, earlier = max(one, other), min(one, other)
        found = self.match(later, earlier)
        gap = guarded(found.pair.difference, risk, looks, self.runs_behind(later, earlier))
        return gap.upper if (sign > 0) == (one == later) else -gap.lower


def against_the_best(
    field: Field, highest: bool, confidence: float, looks: int = 1
) -> list[tuple[float, float, float, bool]]:
    """For each scenario: its mean less the best of the others, bounds on that, and whether it could be the best.

    Hsu's (1996) constrained intervals, from one-sided bounds on each difference at level α/(k - 1). They all hold if
    the k - 1 bounds that involve the true best do.
    """
    sign, count = 1 if highest else -1, len(field.sides)
    risk, scores = (1 - confidence) / (count - 1), sign * field.estimates
    ranked = np.argsort(-scores, kind="stable").tolist()
    rivals = ranked if count <= ALL_PAIRS_UP_TO else ranked[:LEADERS]

    def ahead_at_most(one: int) -> float:
        least = math.inf
        for other in rivals:
            if other != one and (least := min(least, field.lead(one, other, sign, risk, looks))) < 0:
                break
        return least

    ahead = [ahead_at_most(index) for index in range(count)]
    candidates = [index for index in ranked if ahead[index] >= 0]
    near, far = candidates[: len(rivals)], candidates[len(rivals) :]
    reaches = _longest_reaches(field, risk, looks) if far else np.zeros(count)
    farthest = max((scores[index] + reaches[index] for index in far), default=-math.inf)
    standings = []
    for index in range(count):
        leads = [field.lead(other, index, sign, risk, looks) for other in near if other != index]
        above, below = max(0.0, ahead[index]), -max(0.0, *leads, float(farthest - scores[index] + reaches[index]))
        lower, upper = (below, above) if highest else (-above, -below)
        gap = field.estimates[index] - field.estimates[ranked[index == ranked[0]]]
        standings.append((float(gap), lower + 0.0, upper + 0.0, bool(ahead[index] >= 0)))
    return standings


def _longest_reaches(field: Field, risk: float, looks: int) -> Floats:
    """However two estimates are correlated, their difference errs by no more than the sum of their own errors."""
    return np.array(
        [max(guarded(side.interval_at, risk / 2, looks, side.fit.replications).arms) for side in field.sides]
    )


@dataclass(frozen=True)
class Selection:
    """`rivals` are the scenarios that may still beat the leader by more than the indifference."""

    leader: int
    rivals: Sequence[int]


def select(field: Field, highest: bool, indifference: float, confidence: float, looks: int) -> Selection:
    """A scenario within `indifference` of the best, in the sense of Kim and Nelson (2001).

    It is wrong only if the bound between it and the true best fails, so k - 1 bounds share the risk. No scenario is
    eliminated for good: one that the leader has cleared merely rests, and is back if the leader changes.
    """
    sign, count = 1 if highest else -1, len(field.sides)
    risk, scores = (1 - confidence) / (count - 1), sign * field.estimates
    efforts = [side.outcome.original.runs if side.fit.by_runs else side.outcome.original.n_used for side in field.sides]
    # A resting scenario's estimate is from its first runs alone, and may lead by their luck.
    most_run = max(range(count), key=lambda index: (efforts[index], scores[index]))
    selections = [
        Selection(
            leader,
            [
                other
                for other in range(count)
                if other != leader and field.lead(other, leader, sign, risk, looks) > indifference
            ],
        )
        for leader in dict.fromkeys([int(scores.argmax()), most_run])
    ]
    return min(selections, key=lambda selection: len(selection.rivals))
