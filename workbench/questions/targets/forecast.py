"""How much more simulation would decide a target."""

import math
from bisect import bisect_left
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from workbench.methods.fit import Fit
from workbench.numerics.intervals import Interval, binomial_interval, leaning_interval
from workbench.questions.repeated_testing import guarded

# Enough simulation to decide at the present estimate does so only half of the time. This much does 4 times in 5.
POWER_FACTOR = 2.0
_FOUR_IN_FIVE = 0.84  # the normal quantile
MOST_FACTOR = 1000  # beyond this the truth is, for all purposes, on the target
FEWEST_TO_CURE = 2.0
_FORECAST_STEP = 1.1


@dataclass(frozen=True)
class Gap:
    """An interval whose upper end, or else its lower one, has yet to draw back from a bound."""

    interval: Interval
    upward: bool
    distance: float  # from the estimate to the bound
    risk: float
    looks: int

    @property
    def arm(self) -> float:
        return self.interval.arms[self.upward]


@dataclass(frozen=True)
class Forecast:
    """The factor by which to raise the effort, between those for a truth one standard error further off and nearer.

    If the truth may well lie on the bound there is no `most`, and `factor` is only a next step.
    """

    factor: float
    least: float
    most: float | None

    @classmethod
    def of(cls, fit: Fit, gap: Gap) -> "Forecast":
        if math.isinf(gap.arm):  # a quantile with too few runs for this level
            return cls(FEWEST_TO_CURE, FEWEST_TO_CURE, None)
        if fit.bounds_the_unseen and not outcomes_of(fit):
            if gap.arm > MOST_FACTOR * gap.distance:
                return cls(FEWEST_TO_CURE, FEWEST_TO_CURE, None)
            factor = max(_FORECAST_STEP * gap.arm / gap.distance, FEWEST_TO_CURE)
            return cls(factor, factor, factor)
        needed = partial(_for_yes_or_no if outcomes_of(fit) else _for_shrinking_arm, fit, gap)
        error = gap.interval.std_error if math.isfinite(gap.interval.std_error) else gap.arm
        least = min(needed(gap.distance + error), MOST_FACTOR)
        most = needed(gap.distance - error) if gap.distance > error else math.inf
        return cls(needed(gap.distance), least, most) if most <= MOST_FACTOR else cls(least, least, None)


def outcomes_of(fit: Fit) -> tuple[float, float] | None:
    """The two values that a run can have, if the interval is binomial."""
    return tuple(fit.tuning["outcomes"]) if "outcomes" in fit.tuning else None


def _for_shrinking_arm(fit: Fit, gap: Gap, distance: float) -> float:
    """An arm shrinks with the root of the effort. From a few runs it does so faster, as t, lean and guard all ease."""
    reach = min(gap.arm / distance, MOST_FACTOR) if distance else MOST_FACTOR
    factor = max(POWER_FACTOR * reach**2, FEWEST_TO_CURE)
    runs, df, skew = fit.replications, fit.interval.df, fit.skew or 0
    if not runs or not df:
        return factor

    def arm(times: float) -> float:
        at_level = partial(leaning_interval, 0, 1 / math.sqrt(times), df + (times - 1) * runs, skew / math.sqrt(times))
        return guarded(at_level, gap.risk, gap.looks, round(times * runs)).arms[gap.upward]

    wanted = arm(1) / math.sqrt(factor)
    steps = range(math.ceil(math.log(factor / FEWEST_TO_CURE, _FORECAST_STEP)))
    step = _first(steps, lambda step: arm(FEWEST_TO_CURE * _FORECAST_STEP**step) <= wanted)
    return min(FEWEST_TO_CURE * _FORECAST_STEP**step, factor)


def _for_yes_or_no(fit: Fit, gap: Gap, distance: float) -> float:
    """By the binomial bound itself, which for an event that never happens shrinks as 1/n and not as its root."""
    outcomes, runs = outcomes_of(fit), fit.sample.runs
    assert outcomes
    no, yes = outcomes
    # Both are shares of the outcome that counts against the verdict.
    seen = (gap.interval.estimate - no if gap.upward else yes - gap.interval.estimate) / (yes - no)
    limit = seen + gap.distance / (yes - no)
    share = max(limit - distance / (yes - no), 0)

    def decides(count: int) -> bool:
        events = round(count * share + _FOUR_IN_FIVE * math.sqrt(count * share * max(1 - share, 0)))
        at_level = partial(binomial_interval, min(events, count), count)
        return guarded(at_level, gap.risk, gap.looks, count).upper <= limit

    return _first(range(runs + 1, MOST_FACTOR * runs + 1), decides) / runs


def _first(numbers: range, suffices: Callable[[int], bool]) -> int:
    """The first that suffices, or else the one after the last."""
    return numbers.start + bisect_left(numbers, True, key=suffices)


def round_up(count: float) -> int:
    """To two digits, which is more than such a forecast knows."""
    whole = math.ceil(round(count, 6))
    step = 10 ** max(0, len(str(whole)) - 2)
    return math.ceil(whole / step) * step
