"""Overlapping batch means, and the jackknife that removes their first-order bias."""

import math

from workbench.numerics.arrays import Floats
from workbench.numerics.series import running_sums


def overlapping_variance(centred: Floats, batch_size: int, stride: int = 1) -> float:
    """nm/(n - m) times the mean square of the batch means, for a series of mean 0. The last batch ends the series."""
    count, sums = len(centred), running_sums(centred)
    first = (count - batch_size) % stride
    totals = sums[first + batch_size :: stride] - sums[first : count - batch_size + 1 : stride]
    return count / (count - batch_size) / batch_size * float(totals @ totals) / len(totals)


def overlapping_bias(count: int, batch_size: int) -> float:
    """The factor of -γ in the estimator's bias, (b² + 1)/(n(b - 1)) with b = n/m. Dingeç et al. (2015), eq. 2."""
    ratio = count / batch_size
    return (ratio**2 + 1) / (count * (ratio - 1))


def without_bias(long: float, short: float, long_bias: float, short_bias: float) -> float:
    """The combination of two estimates in which their first-order biases cancel. Dingeç et al. (2015), eq. 8."""
    return (short_bias * long - long_bias * short) / (short_bias - long_bias)


def jackknifed_overlapping(centred: Floats, plain: float, batch_size: int, short_size: int, stride: int = 1) -> float:
    biases = (overlapping_bias(len(centred), size) for size in (batch_size, short_size))
    return without_bias(plain, overlapping_variance(centred, short_size, stride), *biases)


def overlapping_df(count: int, batch_size: int, stride: int) -> float:
    """2σ⁴ over the limiting variance: Alexopoulos (2007), eq. 20, or its large-b form for partial overlap."""
    ratio = count / batch_size
    if stride == 1:
        return 6 * (ratio - 1) ** 4 / (4 * ratio**3 - 11 * ratio**2 + 4 * ratio + 6)
    steps = math.ceil(batch_size / stride)
    redundancy = 1 + 2 * sum((1 - lag * stride / batch_size) ** 2 for lag in range(1, steps))
    return (ratio - 1) * batch_size / stride / redundancy
