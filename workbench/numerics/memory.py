"""How long output remembers its past, measured on about 2,000 block means in one pass over the data."""

from dataclasses import dataclass

import numpy as np

from workbench.numerics.arrays import Floats, last_batches
from workbench.numerics.sample import Sample
from workbench.numerics.scaling import Scaling, standardise
from workbench.numerics.series import autocovariances, initial_pairs

BLOCKS = 2048  # few enough to analyse in a millisecond, and enough to resolve the memory of any usable run
# A slow drift that noise hides among the blocks shows once they are averaged further.
COARSENINGS = (1, 4, 16, 48)
# Lag-1 correlation counts when it exceeds this many standard errors (one-sided 1%).
SIGNIFICANT = 2.3
FEWEST_COARSE_MEANS = 32  # fewer cannot show a correlation
_FINGERPRINT_VALUES = 256
_ROUNDING = 1e-20  # of a covariance of standardised values


@dataclass(frozen=True)
class Blocks:
    """Standardised means of the last whole blocks of a series. Lengths are counted in blocks."""

    means: Floats
    size: int
    scaling: Scaling
    series_mean: float
    memory: float  # the longest found at any coarsening
    plain_memory: float  # found among the blocks themselves, and so better measured
    reach: float  # the part of `memory` that biases batch means

    @classmethod
    def of(cls, values: Floats) -> "Blocks":
        size = block_size_for(len(values))
        raw = last_batches(values, len(values) // size, size).mean(axis=1)
        means, scaling = standardise(raw)
        remainder = values[: len(values) % size]
        mean = scaling.centre + float((remainder - scaling.centre).sum()) / len(values)
        lengths = [
            _lengths(means, factor)
            for factor in COARSENINGS
            if factor == 1 or len(means) >= FEWEST_COARSE_MEANS * factor
        ]
        reach = max(reach for reach, _ in lengths)
        plain = max(lengths[0])
        return cls(means, size, scaling, mean, max(reach, plain), plain, reach)

    @property
    def independent_observations(self) -> float:
        """How many memory lengths the series spans. At most the number of blocks."""
        return len(self.means) / max(1.0, self.memory)


def run_order(series: Sample) -> list[int]:
    """An order for the runs that depends on their content, but not on their level or scale.

    Laid end to end in this order, the same runs give the same blocks however they were listed.
    """

    def fingerprint(run: Floats) -> tuple[float, float]:
        steps = np.abs(np.diff(run[:: len(run) // _FINGERPRINT_VALUES + 1]))
        scatter = float(np.sin(np.arange(len(steps)) ** 2) @ steps / (steps.sum() or 1))
        return scatter, 0.0 if scatter else float(run.mean())

    keys = list(map(fingerprint, series.split())) if series.runs > 1 else [(0.0, 0.0)]
    return sorted(range(series.runs), key=keys.__getitem__)


def end_to_end(series: Sample) -> Floats:
    runs = list(series.split())
    return runs[0] if series.runs == 1 else np.concatenate([runs[index] for index in run_order(series)])


def block_size_for(count: int) -> int:
    return -(-count // BLOCKS)


def _lengths(means: Floats, factor: int) -> tuple[float, float]:
    """2γ/σ² and σ²/R_0 from Geyer's initial monotone sequence, with γ = 2 Σ j R_j. Both are (1+φ)/(1-φ) for AR(1)."""
    coarse = last_batches(means, len(means) // factor, factor).mean(axis=1)
    covariances = autocovariances(coarse, max(1, len(coarse) // 2))
    if len(coarse) < 4 or covariances[1] * np.sqrt(len(coarse)) <= SIGNIFICANT * covariances[0] + _ROUNDING:
        return 0.0, 0.0
    pairs = np.minimum.accumulate(initial_pairs(covariances)[0])
    variance = 2 * pairs.sum() - covariances[0]
    gamma = 2 * (covariances[1] + pairs[1:] @ (2 * np.arange(1, len(pairs)) + 0.5))
    return float(factor * 2 * gamma / variance), float(factor * variance / covariances[0])
