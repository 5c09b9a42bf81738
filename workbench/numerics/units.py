"""The independent units behind an estimate, whatever the method."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from workbench.numerics.arrays import Floats, Ints, last_batches
from workbench.numerics.batches import DEFAULT_BATCHES
from workbench.numerics.intervals import mean_interval
from workbench.numerics.sample import Sample
from workbench.numerics.series import skew_of_mean

FEWEST_RUNS_FOR_ERROR = 5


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
        """For the mean over all rows or time."""
        if sample.independent_rows:
            return cls.equal(sample.values, sample.labels)
        return cls(sample.run_labels, sample.run_weights(), sample.linearised_runs())

    def only(self, chosen: Ints) -> "Units":
        """What these alone would have given. Their mean is exact for a mean, plain or weighted."""
        if len(chosen) == len(self) and (np.diff(chosen) > 0).all():
            return self
        centre, weights = self.values.mean(), self.weights[chosen]
        totals = (self.values[chosen] - centre) * self.weights.mean()
        shift = totals.sum() / weights.sum()
        values = centre + shift + (totals - shift * weights) / weights.mean()
        return Units([self.labels[index] for index in chosen], weights, values)

    def with_empty(self, labels: Sequence[Any]) -> "Units":
        """With runs that have no rows: they weigh nothing, and leave the mean as it is."""
        if not labels:
            return self
        nothing, centre = np.zeros(len(labels)), self.values.mean()
        deviations = (self.values - centre) * (1 + len(labels) / len(self))
        return Units([*self.labels, *labels], np.append(self.weights, nothing), centre + np.append(deviations, nothing))

    def __len__(self) -> int:
        return len(self.values)

    @property
    def skew(self) -> float:
        """The skewness of their mean."""
        return skew_of_mean(self.values)


def rough_error(sample: Sample) -> float:
    """Give a rough standard error of the mean, to tell what is material before any estimator has run."""
    if sample.runs >= FEWEST_RUNS_FOR_ERROR:
        means = sample.linearised_runs()
    else:
        values = sample.as_series().values
        count = min(DEFAULT_BATCHES, len(values))
        means = last_batches(values, count, len(values) // count).mean(axis=1)
    return mean_interval(means, 0.5).std_error if len(means) > 1 else math.inf
