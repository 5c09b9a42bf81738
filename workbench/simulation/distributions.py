"""Values of an input from its stated distribution."""

import math
from typing import Any

from scipy import stats

from workbench.spec.uncertain import Stated


def distribution_of(stated: Stated) -> Any:
    """Give the scipy distribution. `mean` and `sd` are those of the input itself, also for a lognormal one."""
    if stated.mean is not None and stated.sd is not None:
        return _with_moments(stated.distribution, stated.mean, stated.sd)
    if stated.min is not None and stated.max is not None:
        width = stated.max - stated.min
        if stated.mode is None:
            return stats.uniform(stated.min, width)
        return stats.triang((stated.mode - stated.min) / width, stated.min, width)
    if stated.distribution == "beta":
        return stats.beta(stated.alpha, stated.beta)
    return stats.gamma(stated.shape, scale=stated.scale)


def _with_moments(family: str, mean: float, sd: float) -> Any:
    match family:
        case "lognormal":
            log_variance = math.log1p((sd / mean) ** 2)
            return stats.lognorm(math.sqrt(log_variance), scale=mean * math.exp(-log_variance / 2))
        case "gamma":
            return stats.gamma((mean / sd) ** 2, scale=sd**2 / mean)
        case "beta":
            cases = mean * (1 - mean) / sd**2 - 1
            return stats.beta(mean * cases, (1 - mean) * cases)
        case "uniform":
            return stats.uniform(mean - math.sqrt(3) * sd, 2 * math.sqrt(3) * sd)
        case "triangular":
            return stats.triang(0.5, mean - math.sqrt(6) * sd, 2 * math.sqrt(6) * sd)
    return stats.norm(mean, sd)
