"""How much more simulation a wanted precision needs. Half-widths shrink with the square root of the effort."""

import math
from typing import Any

from workbench.results.digits import percent, plain
from workbench.results.estimate import Finding, note
from workbench.stats.distributions import t_critical
from workbench.stats.fit import Fit, Interval


def allowed_half_width(estimate: float, relative: float | None, absolute: float | None) -> float:
    """The looser of the two targets. γ/(1 + γ) of the estimate keeps the error within γ of the true mean (Law)."""
    return max(absolute or 0, abs(estimate) * relative / (1 + relative) if relative else 0)


def plan(fit: Fit, confidence: float, relative: float | None, absolute: float | None) -> tuple[dict[str, Any], Finding]:
    interval, sample = fit.interval, fit.sample
    reached = max(interval.upper - interval.estimate, interval.estimate - interval.lower)
    target = allowed_half_width(interval.estimate, relative, absolute)
    wanted = " or ".join(([f"±{percent(relative)}"] if relative else []) + ([f"±{absolute:g}"] if absolute else []))
    details: dict[str, Any] = {"half_width": reached, "target_half_width": target, "met": reached <= target}
    if details["met"]:
        return details | {"factor": 1.0}, note("precision_met", f"The interval is within the {wanted} asked for.")
    if math.isinf(reached):
        return details, note("precision_unknown", f"The interval is unbounded, so what {wanted} needs is unknown.")
    if absolute is None and interval.lower <= 0 <= interval.upper:
        message = (
            f"The interval includes zero, so no amount of simulation is sure to give {wanted} of the mean. "
            f"Ask for an absolute precision; it is now ±{reached:.2g}."
        )
        return details, note("precision_near_zero", message)

    # An arm of t s/(1 - a) becomes t s/(√factor - a), since skew fades along with the standard error.
    symmetric = min(reached, t_critical(confidence, interval.df or math.inf) * interval.std_error)
    factor = min(symmetric / target + 1 - symmetric / reached, 1e9) ** 2
    if fit.replications:
        needed = _replications_needed(interval, fit.replications, factor, confidence)
        details |= {"factor": needed / fit.replications, "replications_needed": needed}
        amount = f"{needed:,} {sample.unit_name} in all, {needed - fit.replications:,} more than now"
    else:
        details |= {"factor": factor, "observations_needed": math.ceil(factor * sample.n_used)}
        rounded = round(details["observations_needed"], min(0, 2 - len(str(details["observations_needed"]))))
        amount = f"{rounded:,} observations after the warm-up, {factor:,.1f} times as many"
        if sample.durations is not None:
            details["time_needed"] = factor * float(sample.durations.sum())
            amount = f"{plain(details['time_needed'], 3)} time units after the warm-up, {factor:,.1f} times as long"
    return details, note("precision_not_met", f"For {wanted} you need about {amount}.")


def _replications_needed(interval: Interval, count: int, factor: float, confidence: float) -> int:
    """The least number whose interval is short enough, with the t quantile falling as replications are added."""
    df = interval.df or math.inf

    def at_least(total: float) -> float:
        return count * factor * (t_critical(confidence, df + total - count) / t_critical(confidence, df)) ** 2

    needed = max(count + 1, math.floor(at_least(math.inf)))
    while needed < at_least(needed) and needed < 1e9:
        needed += 1
    return needed
