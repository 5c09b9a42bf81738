"""The error and skew of a long run's mean, with the batches sized to its memory. See docs/referees/auto.md."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from workbench.numerics.memory import Blocks, run_order
from workbench.numerics.overlapping import jackknifed_overlapping, overlapping_variance
from workbench.numerics.sample import Sample
from workbench.numerics.series import skewness, window_means

# All chosen by simulation, on the processes of benchmarks/processes.py.
MEMORIES_PER_BATCH = 7
FEWEST_BATCHES, MOST_BATCHES = 7, 48
DF_PER_BATCH = 0.75  # half the 1.5 of overlapping batches, since their jackknife doubles the variance
FEWEST_WINDOWS, MOST_WINDOWS = 20, 256  # disjoint windows in the series, when its skewness is measured
# A run of few memory lengths has usually missed the rare peaks, and so shows less skew than the process has.
SKEW_ALLOWANCE = 6
LONGEST_ALLOWED_MEMORY = 0.05  # share of the run at which the allowance stops growing


@dataclass(frozen=True)
class LongRunTuning:
    """Sizes are counted in blocks."""

    batch_size: int
    skew_window: int
    skew_allowance: float

    @classmethod
    def choose(cls, blocks: Blocks) -> "LongRunTuning":
        count = len(blocks.means)
        wanted = np.clip(MEMORIES_PER_BATCH * blocks.memory, count / MOST_BATCHES, count / FEWEST_BATCHES)
        window = np.clip(blocks.memory, count / MOST_WINDOWS, count / FEWEST_WINDOWS)
        return cls(
            batch_size=2 * max(1, round(wanted / 2)),  # even, so that the jackknife can halve it
            skew_window=max(1, round(window)),
            skew_allowance=1 + SKEW_ALLOWANCE * math.sqrt(min(blocks.memory / count, LONGEST_ALLOWED_MEMORY)),
        )

    def variance(self, blocks: Blocks) -> float:
        """σ² for each observation, standardised: the larger of overlapping batch means and their jackknife."""
        plain = overlapping_variance(blocks.means, self.batch_size)
        jackknifed = jackknifed_overlapping(blocks.means, plain, self.batch_size, self.batch_size // 2)
        return blocks.size * max(plain, jackknifed)

    def df(self, blocks: Blocks) -> float:
        return DF_PER_BATCH * (len(blocks.means) / self.batch_size - 1)

    def skew(self, blocks: Blocks) -> float:
        """The skewness of the overall mean, scaled from that of moving averages, before the allowance."""
        return skewness(window_means(blocks.means, self.skew_window)) * math.sqrt(self.skew_window / len(blocks.means))

    def skew_details(self, series: Sample, blocks: Blocks) -> dict[str, Any]:
        """How the skew was measured, counted in observations."""
        return {
            "block_size": blocks.size,
            "skewness_window": self.skew_window * blocks.size,
            "skewness_allowance": self.skew_allowance,
            **({"run_order": [index + 1 for index in run_order(series)]} if series.runs > 1 else {}),
        }
