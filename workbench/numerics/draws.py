"""Runs grouped by the draw of the inputs that they were made with, and what that says of the real system."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from workbench.numerics.arrays import Floats, Ints
from workbench.numerics.distributions import t_critical
from workbench.numerics.intervals import Interval

FEWEST_DRAWS = 20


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
    known_df: int = 0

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
        """The variance of the draws' means: v."""
        return float((self.means - self.means[0]).var(ddof=1))

    @property
    def noise_df(self) -> int:
        return len(self.values) - len(self) or self.known_df

    @property
    def has_repeats(self) -> bool:
        """Whether the noise of the runs can be told from the effect of the inputs."""
        return self.noise_df > 0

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
    def input_variance_error(self) -> float:
        """The standard error of that part, as if the results were normal."""
        of_noise = self.noise / math.sqrt(self.noise_df) if self.noise_df else 0.0
        return math.sqrt(2) * math.hypot(self.variance / math.sqrt(len(self) - 1), of_noise)

    @property
    def allowed_variance(self) -> float:
        """The inputs' variance, with its standard error and the variance of the centre added. It is never above v."""
        return min(self.input_variance + self.input_variance_error + self.variance / len(self), self.variance)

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
        runs = [self.runs[index] for index in kept.tolist()]
        places = renumbered[self.places[kept]]
        return replace(self, labels=labels, places=places, values=self.values[kept], runs=runs, inputs=inputs)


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


def aligned(sides: Sequence[Draws]) -> tuple[list[Draws], bool]:
    """Cut the sides down to the draws that they share, and say whether their runs are then partners, place by place.

    They are if each draw has equally many runs on every side. Runs of the same label are put at the same place, so
    that noise which they share cancels. Pairing runs that share none does no harm.
    """
    labels = shared_labels(sides)
    sides = [side.only(labels) for side in sides]
    if not all(np.array_equal(side.counts, sides[0].counts) and side.known_noise is None for side in sides):
        return sides, False
    rank = {label: place for place, label in enumerate(sides[0].runs)}

    def in_order(side: Draws) -> Draws:
        order = np.lexsort(np.array([[rank.get(label, len(rank)) for label in side.runs], side.places]))
        runs = [side.runs[index] for index in order.tolist()]
        return replace(side, places=side.places[order], values=side.values[order], runs=runs)

    return list(map(in_order, sides)), True


def combined(sides: Sequence[Draws], factors: Sequence[float]) -> Draws:
    """Sum the sides, each times its factor, over the draws that they share. They must share at least two."""
    sides, are_partners = aligned(sides)
    if are_partners:
        return replace(sides[0], values=np.dot(factors, [side.values for side in sides]))
    noise = float(np.dot(np.square(factors), [side.noise for side in sides]))
    means = np.dot(factors, [side.means for side in sides])
    return _of_means(sides[0], means, noise, min((side.noise_df for side in sides if side.noise_df), default=0))


def _of_means(like: Draws, means: Floats, noise: float, noise_df: int) -> Draws:
    return Draws(like.labels, np.arange(len(like)), means, like.labels, like.inputs, noise, noise_df)


def difference(one: Draws, other: Draws) -> Draws:
    """One minus the other, paired by draw."""
    return combined([one, other], [1.0, -1.0])


def quotient(one: Draws, other: Draws) -> Draws | None:
    """One over the other in each draw, with the noise by the delta method. None if a divisor reaches zero."""
    (top, bottom), _ = aligned([one, other])
    if bottom.means.min() <= 0 <= bottom.means.max():
        return None
    ratios = top.means / bottom.means
    errors = difference(
        replace(top, values=top.values / bottom.means[top.places]),
        replace(bottom, values=bottom.values * (ratios / bottom.means)[bottom.places]),
    )
    return _of_means(top, ratios, errors.noise, errors.noise_df)


def real_interval(draws: Draws, confidence: float) -> Interval:
    """The interval for the real system's value: percentiles of the draws' means, shrunk to `allowed_variance`.

    It assumes that the real inputs are like one more draw. It always holds the t interval for the mean over the draws.
    """
    tail, centre = (1 - confidence) / 2, draws.centre
    least_tail = 1 / (len(draws) + 1)  # the chance that a further draw is above them all
    seen = max(tail, least_tail)
    low, high = np.quantile(draws.scaled_to(draws.allowed_variance), [seen, 1 - seen], method="weibull")
    # Beyond the last draw, the tail is taken to fall off exponentially, which is slower than a normal one does.
    stretch = math.log(2 * tail) / math.log(2 * least_tail) if tail < least_tail else 1.0
    least_arm = t_critical(confidence, len(draws) - 1) * draws.monte_carlo_error
    below, above = (max(stretch * float(arm), least_arm) for arm in (centre - low, high - centre))
    return Interval(centre, math.sqrt(draws.allowed_variance), centre - below, centre + above, len(draws) - 1)
