"""Which scenarios could be the best."""

import math
from collections.abc import Callable

import numpy as np

from workbench.numerics.intervals import Interval


def against_the_best(
    count: int, difference: Callable[[int, int, float], Interval], highest: bool, confidence: float
) -> list[tuple[float, float, float, bool]]:
    """For each scenario: its mean less the best of the others, bounds on that, and whether it could be the best.

    Hsu's (1996) constrained intervals, from one-sided bounds on each difference at level α/(k - 1). They all hold if
    the k - 1 bounds that involve the true best do.
    """
    sign = 1 if highest else -1
    two_sided = max(1 - 2 * (1 - confidence) / (count - 1), 0)
    lead, most = np.full((2, count, count), math.inf)  # by how much row beats column, and at most
    for i in range(count):
        for j in range(i):
            gap = difference(i, j, two_sided)
            lead[i, j], lead[j, i] = sign * gap.estimate, -sign * gap.estimate
            most[i, j], most[j, i] = (gap.upper, -gap.lower) if highest else (-gap.lower, gap.upper)
    candidates = np.flatnonzero(most.min(axis=1) >= 0)
    standings = []
    for i in range(count):
        above = max(0.0, float(most[i].min()))
        below = min([0.0, *(-float(most[j, i]) for j in candidates if j != i)])
        lower, upper = (below, above) if highest else (-above, -below)
        standings.append((sign * float(lead[i].min()), lower + 0.0, upper + 0.0, i in candidates))
    return standings
