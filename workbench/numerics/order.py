"""Order statistics."""

import numpy as np

from workbench.numerics.arrays import Floats, Ints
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


def excursions(sample: Sample, level: float, middle: float, *, upper: bool) -> Ints:
    """In each run, how often the output reaches `level` after having come back to `middle`."""
    values = sample.values
    beyond = values >= level if upper else values <= level
    back = values <= middle if upper else values >= middle
    back[sample.bounds[:-1]] = True
    reached = np.flatnonzero(beyond)
    stretch = np.cumsum(back)[reached]
    firsts = reached[np.diff(stretch, prepend=-1) > 0]
    return np.diff(np.searchsorted(firsts, sample.bounds))
