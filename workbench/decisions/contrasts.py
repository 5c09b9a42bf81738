"""Contrasts between scenarios, and multiple comparisons with the best. Bonferroni's bound keeps each family honest."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from workbench.numerics.arrays import Floats
from workbench.numerics.distributions import t_critical
from workbench.numerics.intervals import Interval, fieller_bounds, t_interval

ROUNDING = 1e-14


@dataclass(frozen=True)
class Arm:
    """One scenario's estimate. `matched` holds its run or batch means when they pair up with other scenarios'."""

    estimate: float
    std_error: float
    df: float
    matched: Floats | None = None


def contrast(one: Arm, other: Arm, measure: str, confidence: float) -> Interval:
    """one - other by the paired or Welch's t interval, or one/other by Fieller's."""
    if (exact := _exact(one, other, measure)) is not None:
        return Interval(exact, 0.0, exact, exact, one.df)
    scale = max(one.std_error, other.std_error) or 1.0
    if one.matched is not None and other.matched is not None:
        (first, shared), (_, second) = np.cov(one.matched / scale, other.matched / scale) / len(one.matched)
        spread = ((one.matched - other.matched) / scale).var(ddof=1) / len(one.matched)
    else:
        first, shared, second = (one.std_error / scale) ** 2, 0.0, (other.std_error / scale) ** 2
        spread = first + second

    def df(ratio: float) -> float:
        if one.matched is not None and other.matched is not None:
            return len(one.matched) - 1
        parts = first, ratio**2 * second
        noise = parts[0] ** 2 / one.df + parts[1] ** 2 / other.df
        return sum(parts) ** 2 / noise if noise else min(one.df, other.df)

    if measure == "difference":
        return t_interval(one.estimate - other.estimate, scale * math.sqrt(spread), df(1), confidence)
    ratio, bottom = one.estimate / other.estimate, other.estimate / scale
    bounds = fieller_bounds(one.estimate / scale, bottom, first, shared, second, t_critical(confidence, df(ratio)))
    std_error = math.sqrt(max(0.0, first - 2 * ratio * shared + ratio**2 * second)) / abs(bottom)
    return Interval(ratio, std_error, *bounds, df(ratio))


def _exact(one: Arm, other: Arm, measure: str) -> float | None:
    """The contrast, if every pair gives the same one but for rounding, as when scenarios differ by a fixed cost."""
    if one.matched is None or other.matched is None:
        return None
    ratio, neutral = (1.0, 0.0) if measure == "difference" else (one.estimate / other.estimate, 1.0)
    rounding = ROUNDING * max(np.abs(one.matched).max(), np.abs(ratio * other.matched).max())
    if np.abs(one.matched - other.matched).max() <= rounding:
        return neutral
    if np.ptp(one.matched - ratio * other.matched) > rounding:
        return None
    return one.estimate - other.estimate if measure == "difference" else ratio


def against_the_best(arms: Sequence[Arm], highest: bool, confidence: float) -> list[tuple[float, float, float, bool]]:
    """For each arm: its mean less the best of the others, bounds on that, and whether it could be the best.

    Hsu's (1996) constrained intervals, from one-sided bounds on each difference at level α/(k - 1). They all hold if
    the k - 1 bounds that involve the true best do.
    """
    sign, count = 1 if highest else -1, len(arms)
    two_sided = max(1 - 2 * (1 - confidence) / (count - 1), 0)
    lead, most = np.full((2, count, count), math.inf)  # by how much row beats column, and at most
    for i in range(count):
        for j in range(i):
            gap = contrast(arms[i], arms[j], "difference", two_sided)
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
