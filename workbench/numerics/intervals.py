"""Intervals from an estimate and its standard error: symmetric, leaning with the skew, or Fieller's."""

import math
from dataclasses import dataclass, replace

import numpy as np

from workbench.numerics.arrays import Floats
from workbench.numerics.distributions import beta_quantile, t_critical
from workbench.numerics.scaling import standardise

# The lean's two constants were chosen by simulation, on the processes of benchmarks/processes.py.
MOST_STRETCH = 0.57  # the long arm is at most 2.3 times the symmetric one
SHORT_ARM_SHARE = 0.3  # the short arm gives way less than the long one grows, since the skew is itself uncertain


@dataclass(frozen=True)
class Interval:
    estimate: float
    std_error: float
    lower: float
    upper: float
    df: float | None

    @property
    def arms(self) -> tuple[float, float]:
        """How far it reaches below the estimate, and above."""
        return self.estimate - self.lower, self.upper - self.estimate


def t_interval(estimate: float, std_error: float, df: float, confidence: float) -> Interval:
    half_width = t_critical(confidence, df) * std_error
    return Interval(estimate, std_error, estimate - half_width, estimate + half_width, df)


def mean_interval(values: Floats, confidence: float) -> Interval:
    standard, scaling = standardise(values)
    std_error = scaling.spread(standard.std(ddof=1) / np.sqrt(len(values)))
    return t_interval(scaling.centre, std_error, len(values) - 1, confidence)


def lean(skew: float, critical: float) -> tuple[float, float]:
    """The factors of the lower and upper arm: 1/(1 - a) on skew's side and 1/(1 + 0.3a) on the other.

    Here a = |skew| t/2, capped. Skewed output that happens to run low also looks steady, so a symmetric interval misses
    mostly on one side.
    """
    stretch = min(abs(skew) * critical / 2, MOST_STRETCH)
    long, short = 1 / (1 - stretch), 1 / (1 + SHORT_ARM_SHARE * stretch)
    return (short, long) if skew > 0 else (long, short)


def leaned(interval: Interval, skew: float, confidence: float) -> Interval:
    if not skew:
        return interval
    below, above = interval.arms
    down, up = lean(skew, t_critical(confidence, interval.df or math.inf))
    return replace(interval, lower=interval.estimate - down * below, upper=interval.estimate + up * above)


def leaning_interval(mean: float, std_error: float, df: float, skew: float, confidence: float) -> Interval:
    return leaned(t_interval(mean, std_error, df, confidence), skew, confidence)


def binomial_interval(successes: int, count: int, confidence: float) -> Interval:
    """Clopper and Pearson's (1934), which covers at least as often as it says."""
    share, tail = successes / count, (1 - confidence) / 2
    lower = beta_quantile(tail, successes, count - successes + 1) if successes else 0.0
    upper = beta_quantile(1 - tail, successes + 1, count - successes) if successes < count else 1.0
    return Interval(share, math.sqrt(share * (1 - share) / (count - 1)), lower, upper, None)


def fieller_bounds(
    top: float, bottom: float, top_variance: float, covariance: float, bottom_variance: float, critical: float
) -> tuple[float, float]:
    """The ratios r for which |top - r bottom| is within `critical` standard errors; infinite if not an interval."""
    leading = bottom**2 - critical**2 * bottom_variance
    if leading <= 0:
        return -math.inf, math.inf
    # Solved for the distance from top/bottom, which avoids cancellation when the interval is narrow.
    ratio = top / bottom
    tilt = critical**2 * (ratio * bottom_variance - covariance)
    spread = critical**2 * max(0.0, top_variance - 2 * ratio * covariance + ratio**2 * bottom_variance)
    root = math.sqrt(tilt**2 + leading * spread)
    return float(ratio + (tilt - root) / leading), float(ratio + (tilt + root) / leading)
