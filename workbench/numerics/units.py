"""The independent units behind an estimate, whatever the method."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from workbench.numerics.arrays import Floats
from workbench.numerics.sample import Sample
from workbench.numerics.scaling import standardise
from workbench.numerics.series import skew_of_mean


@dataclass(frozen=True)
class Units:
    """Runs, batches or cycles, each with a label, a weight and a linearised value.

    To first order the estimate is the plain mean of `values`, so their scatter gives its variance, their skewness its
    skew, and their differences between scenarios a paired contrast.
    """

    labels: Sequence[Any]
    weights: Floats
    values: Floats

    @classmethod
    def equal(cls, values: Floats, labels: Sequence[Any] | None = None) -> "Units":
        return cls(range(len(values)) if labels is None else labels, np.ones(len(values)), values)

    @classmethod
    def of_runs(cls, sample: Sample) -> "Units":
        """For the mean over all rows or time, r = Σ w y/Σ w: each run counts as r + (y - r) w/mean(w)."""
        if sample.independent_rows:
            return cls.equal(sample.values, sample.labels)
        means, scaling = standardise(sample.run_means())
        weights = sample.run_weights()
        centre = np.average(means, weights=weights)
        return cls(sample.run_labels, weights, scaling.levels(centre + (means - centre) * weights / weights.mean()))

    def __len__(self) -> int:
        return len(self.values)

    @property
    def skew(self) -> float:
        """The skewness of their mean."""
        return skew_of_mean(self.values)
