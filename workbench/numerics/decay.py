"""A faint exponential decay at the start of a series, found by a matched filter."""

import math
from dataclasses import dataclass

import numpy as np

from workbench.numerics.arrays import Floats
from workbench.numerics.scaling import standardise
from workbench.numerics.series import lag_one_correlation, skewness

# Chosen by simulation, with benchmarks/silent_misses.py and on the processes of benchmarks/processes.py.
DECAY_SHARES = np.geomspace(1 / 40, 1 / 2.5, 9)  # of the series, in which the start fades by a factor e
BRIEF_SHARES = (1 / 160, 1 / 80)  # too brief to be resolved, and so to be followed past a cut
SIGNIFICANT = 3.8  # standard errors
FAINT = 1.5  # standard deviations of single values; the cautious rule finds a start that is further out
BECOME_FAINT = 0.5  # likewise
SKEW_PENALTY = 1.5  # standard errors for each unit of skewness, since a skewed process often peaks by itself
BATCHES = 64
FEWEST_OF_ONE_RUN, FEWEST_OF_SEVERAL = 128, 10  # values of the curve; fewer cannot show its noise


@dataclass(frozen=True)
class Decay:
    """The mean at position `start` + t is off by height × exp(-t/time)."""

    height: float
    time: float
    start: int

    @classmethod
    def fit(cls, curve: Floats, size: int, noise: float, runs: int, *, is_cut: bool) -> "Decay | None":
        """`curve` has means of `size` values in `runs` runs. None unless the decay is clear, and faint against `noise`.

        A large start need not fade exponentially, so that of several runs is followed from where it has become faint.
        """
        if len(curve) < (FEWEST_OF_SEVERAL if runs > 1 else FEWEST_OF_ONE_RUN) or not noise:
            return None
        half = len(curve) // 2
        is_faint = np.append(np.abs(curve[:half] - curve[half:].mean()) < BECOME_FAINT * noise, True)
        skipped = min(int(is_faint.argmax()), len(curve) - FEWEST_OF_SEVERAL) if runs > 1 else 0
        curve = curve[skipped:]
        width = max(1, len(curve) // BATCHES)
        count = len(curve) // width
        means, scaling = standardise(curve[: count * width].reshape(count, width).mean(axis=1))
        shares = np.append(DECAY_SHARES, BRIEF_SHARES if is_cut else ())
        shapes = np.exp(-(np.arange(count) + 0.5) / (count * shares[:, None]))
        shapes -= shapes.mean(axis=1, keepdims=True)
        norms = np.sqrt((shapes**2).sum(axis=1))
        scores = shapes @ means / norms
        best = int(np.abs(scores).argmax())
        if shares[best] in BRIEF_SHARES:
            return None
        height = scores[best] / norms[best]
        residuals = means - height * shapes[best]
        correlation = max(0.0, lag_one_correlation(residuals))
        error = residuals.std(ddof=2) * math.sqrt((1 + correlation) / (1 - correlation))
        threshold = SIGNIFICANT + SKEW_PENALTY * max(0.0, np.sign(height) * skewness(residuals))
        if abs(scores[best]) <= threshold * error or (runs == 1 and abs(scaling.spread(height)) > FAINT * noise):
            return None
        return cls(scaling.spread(height), shares[best] * count * width * size, skipped * size)

    def bias(self, deleted: int, length: int) -> float:
        """Of the mean of what is left."""
        first, last = (math.exp(-max(0, place - self.start) / self.time) for place in (deleted, length))
        area = self.time * (first - last)
        return self.height * area / max(1, length - deleted)
