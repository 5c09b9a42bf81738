"""Tests of independence and normality."""

import math
import warnings

import numpy as np

from workbench.numerics.arrays import Floats
from workbench.numerics.distributions import normal_tail, t_tail
from workbench.numerics.scaling import standardise

SHAPIRO_LIMIT = 5000  # beyond this, neither scipy nor R vouches for the p-value


def von_neumann(means: Floats) -> tuple[float, float]:
    """Von Neumann's statistic for serial correlation (Alexopoulos 2007, section 3.4) and its one-sided p-value."""
    count = len(means)
    deviations, _ = standardise(means)
    if count < 3 or not deviations.any():
        return 0.0, 0.5
    steps = np.diff(deviations)
    statistic = float(np.sqrt((count**2 - 1) / (count - 2)) * (1 - steps @ steps / (2 * deviations @ deviations)))
    return statistic, normal_tail(statistic)


def normality_p(values: Floats) -> float | None:
    """Shapiro and Wilk's p-value, on the first 5,000 values at most. None where the test is not defined."""
    from scipy.stats import shapiro

    deviations, _ = standardise(values[:SHAPIRO_LIMIT])
    if len(deviations) < 3 or not deviations.any():
        return None
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return float(shapiro(deviations).pvalue)


def zero_mean_p(values: Floats) -> float:
    """The two-sided p-value of the t test that independent values have mean zero."""
    spread = values.std(ddof=1)
    if not spread:
        return 0.0 if values.any() else 1.0
    return 2 * t_tail(abs(values.mean()) * math.sqrt(len(values)) / spread, len(values) - 1)
