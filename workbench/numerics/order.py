"""Order statistics."""

import numpy as np

from workbench.numerics.arrays import Floats
from workbench.numerics.sample import Sample

FUZZ = 1e-12  # keeps a level such as 0.07 × 100 from rounding up to the next rank


def quantiles(sample: Sample, levels: list[float] | Floats) -> list[float]:
    """For each level, the least value at or below which that share of the rows, or of the time, lies."""
    shares = np.asarray(levels) * (1 - FUZZ)
    if sample.durations is None:
        ranks = np.clip(np.ceil(shares * len(sample.values)).astype(int), 1, len(sample.values)) - 1
        return np.partition(sample.values, ranks)[ranks].tolist()
    order = np.argsort(sample.values)
    held = np.cumsum(sample.durations[order])
    return sample.values[order[np.searchsorted(held, shares * held[-1])]].tolist()
