"""Runs grouped by the draw of the inputs that they were made with, and what that says of the real system."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from workbench.numerics.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Sampling:
    """How a scenario's runs came by their inputs. Each array of `inputs` has a value for each draw."""

    labels: Sequence[Any]  # of the draws
    draw_of_run: Mapping[Any, int]  # from a run's label to a place among those
    inputs: Mapping[str, Floats]


@dataclass(frozen=True, eq=False)
class Draws:
    """One result for each run, such that the plain mean of a draw's runs is that draw's result."""

    labels: Sequence[Any]  # of the draws, each of which has a run
    places: Ints  # each run's draw
    values: Floats  # each run's result
    runs: Sequence[Any]  # each run's label
    inputs: Mapping[str, Floats] = field(default_factory=dict)
    known_noise: float | None = None  # where the runs are not at hand to show it

    def __len__(self) -> int:
        return len(self.labels)

    @cached_property
    def counts(self) -> Ints:
        return np.bincount(self.places, minlength=len(self))

    @cached_property
    def means(self) -> Floats:
        """Each draw's result as it was seen, with the noise of its runs in it."""
        origin = self.values[0]
        return origin + np.bincount(self.places, self.values - origin, len(self)) / self.counts

    @property
    def centre(self) -> float:
        return float(self.means[0] + (self.means - self.means[0]).mean())

    @cached_property
    def variance(self) -> float:
        """Of the draws' means: v."""
        return float((self.means - self.means[0]).var(ddof=1))

    @property
    def noise_df(self) -> int:
        return len(self.values) - len(self)

    @property
    def has_repeats(self) -> bool:
        """Whether the noise of the runs can be told from the effect of the inputs."""
        return self.noise_df > 0 or bool(self.known_noise)

    @cached_property
    def noise(self) -> float:
        """The part of v that the runs make: w/r, for r runs of variance w in a draw. It is 0 if it is not known."""
        if self.known_noise is not None or not self.noise_df:
            return self.known_noise or 0.0
        within = ((self.values - self.means[self.places]) ** 2).sum() / self.noise_df
        return float(within * (1 / self.counts).mean())

    @property
    def input_variance(self) -> float:
        """The part of v that the inputs make."""
        return max(self.variance - self.noise, 0.0)

    @property
    def monte_carlo_error(self) -> float:
        """The standard error of the mean over the draws."""
        return math.sqrt(self.variance / len(self))

    @property
    def true_means(self) -> Floats:
        """The draws' means, shrunk toward their centre until only the inputs' variance is left."""
        return self.scaled_to(self.input_variance)

    def scaled_to(self, variance: float) -> Floats:
        factor = math.sqrt(variance / self.variance) if self.variance else 0.0
        return self.centre + factor * (self.means - self.centre)

    def only(self, labels: Sequence[Any]) -> "Draws":
        """These draws, in this order."""
        place_of = {label: place for place, label in enumerate(self.labels)}
        chosen = np.array([place_of[label] for label in labels], dtype=np.int64)
        renumbered = np.full(len(self), -1)
        renumbered[chosen] = np.arange(len(chosen))
        kept = np.flatnonzero(renumbered[self.places] >= 0)
        inputs = {name: column[chosen] for name, column in self.inputs.items()}
        runs = [self.runs[index] for index in kept]
        return Draws(labels, renumbered[self.places[kept]], self.values[kept], runs, inputs, self.known_noise)


def grouped(sampling: Sampling, runs: Sequence[Any], values: Floats, weights: Floats) -> Draws:
    """Group the runs' results by draw. Within a draw each run counts by its weight, and the draws count equally."""
    seen, places = np.unique([sampling.draw_of_run[label] for label in runs], return_inverse=True)
    if np.ptp(weights):
        totals = np.bincount(places, weights)
        means = (np.bincount(places, weights * values) / totals)[places]
        values = means + (values - means) * weights / (totals / np.bincount(places))[places]
    inputs = {name: column[seen] for name, column in sampling.inputs.items()}
    return Draws([sampling.labels[place] for place in seen], places, values, runs, inputs)


def shared_labels(sides: Sequence[Draws]) -> list[Any]:
    """The draws that every side has, in the order of the first."""
    common = set(sides[0].labels).intersection(*(side.labels for side in sides[1:]))
    return [label for label in sides[0].labels if label in common]


def combined(sides: Sequence[Draws], factors: Sequence[float]) -> Draws:
    """Sum the sides, each times its factor, over the draws that they share. They must share at least two.

    Where the draws have equally many runs on every side, the runs are paired too, so that noise which they share
    cancels. Pairing runs that share none does no harm. Otherwise the noise of the sides adds up.
    """
    labels = shared_labels(sides)
    first, *_ = sides = [side.only(labels) for side in sides]
    if all(np.array_equal(side.counts, first.counts) and side.known_noise is None for side in sides):
        orders = [_in_order_of_draws(side, first) for side in sides]
        values = np.dot(factors, [side.values[order] for side, order in zip(sides, orders, strict=True)])
        return Draws(labels, first.places[orders[0]], values, [first.runs[index] for index in orders[0]], first.inputs)
    means = np.dot(factors, [side.means for side in sides])
    noise = float(np.dot(np.square(factors), [side.noise for side in sides]))
    return Draws(labels, np.arange(len(labels)), means, labels, first.inputs, noise)


def _in_order_of_draws(side: Draws, leader: Draws) -> Ints:
    """Order a side's runs by draw, and within a draw as the leader has the runs of the same label."""
    rank = {label: place for place, label in enumerate(leader.runs)}
    return np.lexsort(([rank.get(label, len(rank)) for label in side.runs], side.places))


def difference(one: Draws, other: Draws) -> Draws:
    """One minus the other, paired by draw."""
    return combined([one, other], [1.0, -1.0])
