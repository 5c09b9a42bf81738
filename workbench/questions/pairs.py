"""The interval for a difference or a ratio of two estimates, from whatever is known of their joint error."""

import math
import sys
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import astuple, dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np

from workbench.diagnostics.checks import (
    FEWEST_EVENTS,
    FEWEST_EVENTS_IF_LEANING,
    HARMFUL_SKEWNESS,
    dominated,
    shape_findings,
)
from workbench.numerics.arrays import Floats
from workbench.numerics.batches import DEFAULT_BATCHES
from workbench.numerics.distributions import t_critical
from workbench.numerics.hypotheses import normality_p
from workbench.numerics.intervals import (
    Interval,
    binomial_interval,
    fieller_bounds,
    lean,
    leaned,
    leaning_interval,
    mean_interval,
)
from workbench.numerics.long_run import LongRunTuning
from workbench.numerics.memory import Blocks
from workbench.numerics.sample import Sample
from workbench.numerics.series import skew_of_mean
from workbench.results.findings import Finding, note, warning

ROUNDING = 1e-14
_SERIES_ROUNDING = 1e-9  # sums over a series round more than single values do
MANY_DF = 1e6  # for an interval that has no degrees of freedom
_BOUND_CONFIDENCE = 0.9  # two-sided, for the usual one-sided 95%
_BRACKET_STEPS = 60  # doublings in the search for an end of a ratio's interval


@dataclass(frozen=True)
class Error:
    """The error of one - factor × other."""

    std_error: float
    df: float
    skew: float = 0.0


@dataclass(frozen=True)
class Evidence:
    """What R needs to repeat a contrast: its routine, a vector for each side, and the choices made."""

    routine: str
    one: Floats
    other: Floats
    tuning: Mapping[str, Any] = field(default_factory=dict)


class Pair(ABC):
    """Two estimates, and how they err together."""

    paired: bool

    @abstractmethod
    def difference(self, confidence: float) -> Interval: ...

    @abstractmethod
    def ratio(self, confidence: float) -> Interval: ...

    @abstractmethod
    def evidence(self, ratio: float | None, confidence: float) -> Evidence:
        """`ratio` is None for a difference."""

    def findings(self) -> list[Finding]:
        return []


@dataclass(frozen=True)
class MomentPair(Pair):
    """The t interval for the difference, and Fieller's for the ratio. Both lean with the skew of their error."""

    one: Interval
    other: Interval

    @abstractmethod
    def error(self, factor: float) -> Error: ...

    def difference(self, confidence: float) -> Interval:
        error = self.error(1.0)
        return leaning_interval(self._gap(), error.std_error, error.df, error.skew, confidence)

    def _gap(self) -> float:
        return self.one.estimate - self.other.estimate

    def ratio(self, confidence: float) -> Interval:
        ratio = self.one.estimate / self.other.estimate
        error, scale = self.error(ratio), abs(self.other.estimate)
        if not error.std_error:
            return Interval(ratio, 0.0, ratio, ratio, error.df)
        first, second, spread = ((item.std_error / scale) ** 2 for item in (self.one, self.other, error))
        shared = (first + ratio**2 * second - spread) / (2 * ratio) if ratio else 0.0
        sign, critical = math.copysign(1, self.other.estimate), t_critical(confidence, error.df)
        lower, upper = fieller_bounds(ratio * sign, sign, first, shared, second, critical)
        # Leaned afterwards, since a longer critical value would make a sound denominator look like zero.
        return leaned(Interval(ratio, math.sqrt(spread), lower, upper, error.df), sign * error.skew, confidence)


@dataclass(frozen=True)
class Welch(MomentPair):
    """Independent textbook estimates. `units` are their run means, where they are plain means of those."""

    units: tuple[Floats, Floats] | None = None
    paired = False

    def error(self, factor: float) -> Error:
        errors, dfs = (
            (self.one.std_error, factor * self.other.std_error),
            (self.one.df or MANY_DF, self.other.df or MANY_DF),
        )
        total = math.hypot(*errors)
        noise = sum((error / total) ** 4 / df for error, df in zip(errors, dfs, strict=True)) if total else 0
        return Error(total, 1 / noise if noise else min(dfs))

    def evidence(self, ratio: float | None, confidence: float) -> Evidence:
        if self.units:
            return Evidence("units", *self.units, {"paired": False, "leans": False, "exact": False})
        one, other = (np.array([side.estimate, side.std_error, side.df or MANY_DF]) for side in (self.one, self.other))
        return Evidence("summaries", one, other)


@dataclass(frozen=True)
class MatchedUnits(MomentPair):
    """The linearised values of the same runs or batches in two scenarios."""

    first: Floats
    second: Floats
    leans: bool
    paired = True

    @classmethod
    def of(cls, first: Floats, second: Floats, leans: bool) -> "MatchedUnits":
        return cls(mean_interval(first, 0.5), mean_interval(second, 0.5), first, second, leans)

    def difference(self, confidence: float) -> Interval:
        found = super().difference(confidence)
        if not self._counts_agree():
            return found
        # As for a yes/no result that never happened: in so many runs, a count could still differ by one.
        reach = binomial_interval(0, len(self.first), confidence).upper
        return replace(found, lower=found.estimate - reach, upper=found.estimate + reach)

    def ratio(self, confidence: float) -> Interval:
        """Fieller's, unless that lets positive results have a negative mean. Then by the jackknife of the log.

        A few large runs carry such a ratio, and may be off to either side, so both arms get the length of the longer.
        """
        found = super().ratio(confidence)
        is_positive = min(self.first.min(), self.second.min()) >= 0
        has_enough = min(np.count_nonzero(self.first), np.count_nonzero(self.second)) >= FEWEST_EVENTS_IF_LEANING
        if not (self.leans and found.lower < 0 and is_positive and has_enough):
            return found
        count = len(self.first)
        logs = np.log((self.first.sum() - self.first) / (self.second.sum() - self.second))
        reach = t_critical(confidence, count - 1) * math.sqrt((count - 1) * logs.var())
        reach *= max(lean(skew_of_mean(logs), t_critical(confidence, count - 1)))
        lower, upper = found.estimate * np.exp([-reach, reach])
        return replace(found, lower=float(lower), upper=float(upper))

    def _counts_agree(self) -> bool:
        """Whether both sides are whole numbers that vary, and differ alike in every run."""
        if not (self.leans and self.one.std_error) or (self.first % 1).any() or (self.second % 1).any():
            return False
        return not self.error(1.0).std_error

    def _gap(self) -> float:
        return 0.0 if np.abs(self.first - self.second).max() <= self._rounding(1.0) else super()._gap()

    def _rounding(self, factor: float) -> float:
        return ROUNDING * max(np.abs(self.first).max(), np.abs(factor * self.second).max())

    def error(self, factor: float) -> Error:
        gaps = self.first - factor * self.second
        # Scenarios that differ by a fixed cost give the same gap in every run, but for rounding.
        if np.ptp(gaps) <= self._rounding(factor):
            return Error(0.0, len(gaps) - 1)
        return Error(mean_interval(gaps, 0.5).std_error, len(gaps) - 1, skew_of_mean(gaps) if self.leans else 0.0)

    def evidence(self, ratio: float | None, confidence: float) -> Evidence:
        exact = not self.error(1.0 if ratio is None else ratio).std_error
        choices = {
            "paired": True,
            "leans": self.leans,
            "exact": exact,
            "counts": ratio is None and self._counts_agree(),
        }
        return Evidence("units", self.first, self.second, choices)

    def findings(self) -> list[Finding]:
        gaps = self.first - self.second
        gaps[np.abs(gaps) <= self._rounding(1.0)] = 0
        differing, skew = int(np.count_nonzero(gaps)), skew_of_mean(gaps)
        fewest = FEWEST_EVENTS_IF_LEANING if self.leans else FEWEST_EVENTS
        if 0 < differing < min(fewest, len(gaps) / 2):
            message = (
                f"Two scenarios differ in only {differing} of {len(gaps):,} runs, too few to trust their contrast. "
                f"Simulate at least {math.ceil(2 * fewest / differing)} times as much."
            )
            return [warning("few_events", message)]
        if not self.error(1.0).std_error:
            what = "differed by the same amount" if differing else "gave the same result"
            rarest = binomial_interval(0, len(gaps), _BOUND_CONFIDENCE).upper
            message = (
                f"Two scenarios {what} in all {len(gaps):,} runs. That is no proof that they always do: "
                f"something else in up to {rarest:.0%} of runs could have been missed."
            )
            return [note("identical", message)]
        if self.leans:
            # The peak itself lengthens the interval, so these miss less often than others do.
            return [replace(finding, severity="note") for finding in dominated(skew)]
        if abs(skew) < HARMFUL_SKEWNESS:
            return []
        return shape_findings(gaps, normality_p(gaps), "differences between paired runs", "make more runs.")


@dataclass(frozen=True)
class MatchedSeries(MomentPair):
    """The errors of two long runs over the same stretches, scaled so that their means are the estimates' errors.

    Textbook estimates use `batches` batch means of the difference, and the others treat it as `auto` would.
    """

    first: Floats
    second: Floats
    batches: int | None
    paired = True

    def error(self, factor: float) -> Error:
        gaps = self.first - factor * self.second
        if np.ptp(gaps) <= _SERIES_ROUNDING * np.abs(self.first).max():
            return Error(0.0, (self.batches or DEFAULT_BATCHES) - 1)
        if self.batches:
            return Error(mean_interval(gaps, 0.5).std_error, self.batches - 1)
        blocks = Blocks.of(gaps)
        chosen = LongRunTuning.choose(blocks)
        std_error = blocks.scaling.spread(math.sqrt(chosen.variance(blocks) / len(gaps)))
        return Error(std_error, chosen.df(blocks), chosen.skew(blocks) * chosen.skew_allowance)

    def evidence(self, ratio: float | None, confidence: float) -> Evidence:
        tuning: dict[str, Any] = {"std_errors": [self.one.std_error, self.other.std_error], "variance_from": "runs"}
        if not self.batches:
            gaps = Sample.of_runs([self.first - (1 if ratio is None else ratio) * self.second])
            blocks = Blocks.of(gaps.values)
            chosen = LongRunTuning.choose(blocks)
            tuning |= {"variance_from": "batches", "batch_size": chosen.batch_size * blocks.size}
            tuning |= chosen.skew_details(gaps, blocks)
            del tuning["skewness_allowance"]
        return Evidence("series", self.one.estimate + self.first, self.other.estimate + self.second, tuning)

    def findings(self) -> list[Finding]:
        gaps = self.first - self.second
        if self.batches or not self.error(1.0).std_error:
            return []
        blocks = Blocks.of(gaps)
        return dominated(LongRunTuning.choose(blocks).skew(blocks))


@dataclass(frozen=True)
class Arms(Pair):
    """Each side's own interval, with their arms combined in quadrature (Zou and Donner 2008).

    It keeps whatever skew or discreteness those have. `one` and `other` give them at any level.
    """

    one: Callable[[float], Interval]
    other: Callable[[float], Interval]
    correlation: float = 0.0
    paired: bool = False

    def _combined(self, one: Interval, other: Interval, factor: float) -> Interval:
        def total(first: float, second: float) -> float:
            if math.isinf(first + second):
                return math.inf
            return math.hypot(first - second, math.sqrt(2 * (1 - self.correlation) * first) * math.sqrt(second))

        down, up = (abs(factor) * max(arm, 0.0) if factor else 0.0 for arm in other.arms[:: 1 if factor > 0 else -1])
        gap, (below, above) = one.estimate - factor * other.estimate, (max(arm, 0.0) for arm in one.arms)
        std_error = total(one.std_error, abs(factor) * other.std_error)
        df = min(one.df or MANY_DF, other.df or MANY_DF)
        return Interval(gap, std_error, gap - total(below, up), gap + total(above, down), df)

    def difference(self, confidence: float) -> Interval:
        return self._combined(self.one(confidence), self.other(confidence), 1.0)

    def ratio(self, confidence: float) -> Interval:
        """The ratios r for which the interval of one - r × other holds zero."""
        from scipy.optimize import brentq

        one, other = self.one(confidence), self.other(confidence)
        ratio = one.estimate / other.estimate
        centre = self._combined(one, other, ratio)
        reach = (centre.upper - centre.lower) / abs(other.estimate)

        def outside(steps: float) -> float:
            found = self._combined(one, other, ratio + steps * reach)
            return (found.lower if steps * other.estimate < 0 else -found.upper) / abs(other.estimate) / reach

        def end(side: int) -> float:
            far = next((side * 2.0**step for step in range(_BRACKET_STEPS) if outside(side * 2.0**step) > 0), None)
            if far is None:
                return side * math.inf
            near = side * sys.float_info.min
            return ratio if outside(near) >= 0 else ratio + reach * brentq(outside, near, far, xtol=1e-13)

        if math.isinf(reach) or other.lower <= 0 <= other.upper:
            lower, upper = -math.inf, math.inf
        else:
            lower, upper = (end(-1), end(1)) if reach else (ratio, ratio)
        return Interval(ratio, centre.std_error / abs(other.estimate), lower, upper, centre.df)

    def evidence(self, ratio: float | None, confidence: float) -> Evidence:
        sides = (self.one(confidence), self.other(confidence))
        one, other = (np.array([side.estimate, side.lower, side.upper]) for side in sides)
        return Evidence("arms", one, other, {"correlation": self.correlation})


@dataclass(frozen=True)
class MatchedOutcomes(Pair):
    """Yes or no from the same runs. Their difference is that of the two shares of runs in which they differ."""

    first: Floats
    second: Floats
    step: float  # from no to yes
    apart: Arms  # for the ratio, which the runs that differ do not settle
    paired = True

    def difference(self, confidence: float) -> Interval:
        count = len(self.first)
        gains, losses = int((self.first > self.second).sum()), int((self.first < self.second).sum())
        correlation = -math.sqrt(gains * losses / ((count - gains) * (count - losses))) if gains and losses else 0.0
        shares = Arms(partial(binomial_interval, gains, count), partial(binomial_interval, losses, count), correlation)
        found = shares.difference(confidence)
        estimate, std_error, lower, upper = (self.step * value for value in astuple(found)[:-1])
        return Interval(estimate, std_error, lower, upper, count - 1)

    def ratio(self, confidence: float) -> Interval:
        return self.apart.ratio(confidence)

    def evidence(self, ratio: float | None, confidence: float) -> Evidence:
        if ratio is not None:
            return self.apart.evidence(ratio, confidence)
        return Evidence("outcomes", self.first, self.second, {"step": self.step})
