"""How much more simulation a wanted precision needs. Half-widths shrink with the square root of the effort."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from workbench.methods.fit import Fit
from workbench.numerics.distributions import t_critical
from workbench.numerics.intervals import Interval, binomial_interval
from workbench.numerics.sample import Sample
from workbench.options import Precision
from workbench.results.digits import percent, plain
from workbench.results.findings import Finding, note

_MOST = 1e9  # keeps the answer finite when the target is next to zero


@dataclass(frozen=True)
class Plan:
    """The half-width reached, which is the longer arm, against the one wanted. `needs` would close the gap."""

    half_width: float
    target_half_width: float
    needs: Mapping[str, float]
    advice: Finding

    @property
    def met(self) -> bool:
        return self.half_width <= self.target_half_width

    def as_details(self) -> dict[str, Any]:
        return {
            "half_width": self.half_width,
            "target_half_width": self.target_half_width,
            "met": self.met,
            **self.needs,
        }

    @classmethod
    def of(cls, fit: Fit, confidence: float, precision: Precision) -> "Plan":
        interval, wanted = fit.interval, _wanted_text(precision)
        reached = max(interval.arms)
        target = allowed_half_width(interval.estimate, precision.relative, precision.absolute)
        if reached <= target:
            met = note("precision_met", f"The interval is within the {wanted} asked for.")
            return cls(reached, target, {"factor": 1.0}, met)
        if not math.isfinite(reached):
            unknown = note("precision_unknown", f"The interval is unbounded, so what {wanted} needs is unknown.")
            return cls(reached, target, {}, unknown)
        if precision.absolute is None and interval.lower <= 0 <= interval.upper:
            message = (
                f"The interval includes zero, so no amount of simulation is sure to give {wanted} of the mean. "
                f"Ask for an absolute precision; it is now ±{reached:.2g}."
            )
            return cls(reached, target, {}, note("precision_near_zero", message))
        if fit.bounds_the_unseen:
            needs, amount = _runs_for_the_unseen(fit, target / reached, confidence)
            message = f"For {wanted} you need about {amount}, but only if no further run gives another value."
            return cls(reached, target, needs, note("precision_not_met", message))
        factor = _effort_factor(interval, target, confidence)
        needs, amount = _more(fit, factor * _margin(fit), confidence)
        message = f"For {wanted} you need about {amount}."
        if fit.skew is None:  # a textbook method also gives the textbook's figure, so that a book can be followed
            needs, textbook = _more(fit, factor, confidence)
            message = (
                f"For {wanted} you need about {textbook}, by the textbook formula. That often falls short, so plan "
                f"for {amount}."
            )
        return cls(reached, target, needs, note("precision_not_met", message))


def allowed_half_width(estimate: float, relative: float | None, absolute: float | None) -> float:
    """The looser of the two targets. γ/(1 + γ) of the estimate keeps the error within γ of the true mean (Law)."""
    return max(absolute or 0, abs(estimate) * relative / (1 + relative) if relative else 0)


def _wanted_text(precision: Precision) -> str:
    targets = [f"±{percent(precision.relative)}"] if precision.relative else []
    targets += [f"±{precision.absolute:g}"] if precision.absolute else []
    return " or ".join(targets)


def _effort_factor(interval: Interval, target: float, confidence: float) -> float:
    """An arm of t s/(1 - a) becomes t s/(√factor - a), since skew fades along with the standard error."""
    reached = max(interval.arms)
    symmetric = min(reached, t_critical(confidence, interval.df or math.inf) * interval.std_error)
    return min(symmetric / target + 1 - symmetric / reached, _MOST) ** 2


def _margin(fit: Fit) -> float:
    """Allow for the error in the standard deviation, which for skewed output is about 1/√df of it.

    Without this, a forecast falls short more often than not, since a few runs tend to show too little spread.
    """
    return (1 + 1 / math.sqrt(fit.interval.df or fit.replications or math.inf)) ** 2


def _more(fit: Fit, factor: float, confidence: float) -> tuple[dict[str, float], str]:
    """What so many times the effort comes to, as figures and in words."""
    return _more_runs(fit, factor, confidence) if fit.replications else _longer_runs(fit.sample, factor)


def _more_runs(fit: Fit, factor: float, confidence: float) -> tuple[dict[str, float], str]:
    return _runs_in_all(fit, _replications_needed(fit.interval, fit.sample.runs, factor, confidence))


def _runs_for_the_unseen(fit: Fit, shrinkage: float, confidence: float) -> tuple[dict[str, float], str]:
    """Solve the binomial bound for what n runs have not shown, 1 - (α/2)^(1/n), for n."""
    bound = max(shrinkage * binomial_interval(0, fit.sample.runs, confidence).upper, 1 / _MOST)
    needed = math.ceil(math.log((1 - confidence) / 2) / math.log1p(-bound))
    return _runs_in_all(fit, max(needed, fit.sample.runs + 1))


def _runs_in_all(fit: Fit, needed: int) -> tuple[dict[str, float], str]:
    count = fit.sample.runs
    amount = f"{needed:,} {fit.sample.unit_name} in all, {needed - count:,} more than now"
    return {"factor": needed / count, "replications_needed": needed}, amount


def _longer_runs(sample: Sample, factor: float) -> tuple[dict[str, float], str]:
    observations = math.ceil(factor * sample.n_used)
    needs = {"factor": factor, "observations_needed": observations}
    if sample.durations is not None:
        time = factor * float(sample.durations.sum())
        amount = f"{plain(time, 3)} time units after the warm-up, {factor:,.1f} times as long"
        return needs | {"time_needed": time}, amount
    two_digits = round(observations, min(0, 2 - len(str(observations))))
    return needs, f"{two_digits:,} observations after the warm-up, {factor:,.1f} times as many"


def _replications_needed(interval: Interval, count: int, factor: float, confidence: float) -> int:
    """The least number whose interval is short enough, with the t quantile falling as replications are added."""
    df = interval.df or math.inf

    def at_least(total: float) -> float:
        return count * factor * (t_critical(confidence, df + total - count) / t_critical(confidence, df)) ** 2

    needed = max(count + 1, math.floor(at_least(math.inf)))
    while needed < at_least(needed) and needed < _MOST:
        needed += 1
    return needed
