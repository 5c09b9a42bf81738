"""Whether an estimate meets its target."""

import math
from dataclasses import dataclass, replace
from functools import partial

from workbench.chain.runner import Case
from workbench.methods.fit import Fit
from workbench.numerics.intervals import leaning_interval
from workbench.questions.repeated_testing import curable, guarded
from workbench.questions.targets import Target
from workbench.results.choices import Met, TargetResult

# Enough simulation to decide at the present estimate does so only half of the time. This much does 4 times in 5.
POWER_FACTOR = 2.0
MOST_FACTOR = 1000  # beyond this the estimate is, for all purposes, on the target
FAR_OFF = 3  # arms; so far from its target, a result counts even if it has too few runs to be reliable
FEWEST_TO_CURE = 2.0
_FORECAST_STEP = 1.1
# So many runs show, 19 times in 20, something that happens in one run of ten.
FEWEST_TO_TRUST = 29


@dataclass(frozen=True)
class Risks:
    """Among how many the risk is shared of saying wrongly that a target is met, and that it is missed."""

    confidence: float
    met_shares: int
    missed_shares: int
    looks: int = 1

    @property
    def met(self) -> float:
        return (1 - self.confidence) / self.met_shares

    @property
    def missed(self) -> float:
        return (1 - self.confidence) / self.missed_shares


def judged(case: Case, target: Target, risks: Risks | None) -> TargetResult:
    """Without `risks`, by the interval that is shown."""
    result = TargetResult(target.at_most, target.at_least, "undecided")
    opening = f"The target of {result.wording} is"
    if case.error:
        return replace(result, message=f"{opening} undecided, since the analysis failed.")
    fit, reliable = case.outcomes[-1].fit, trusted(case)
    if not reliable and _only_unvarying(case):
        message = f"{opening} undecided, since nothing varies. If {FEWEST_TO_TRUST} runs agree, that will decide it."
        factor = FEWEST_TO_TRUST / (case.outcomes[-1].estimate.runs or 1)
        return replace(result, message=message, effort_factor=factor, runs_needed=FEWEST_TO_TRUST)
    for_met = for_missed = fit.interval
    if risks:
        for_met, for_missed = (
            guarded(fit.interval_at, risk, risks.looks, fit.replications) for risk in (risks.met, risks.missed)
        )
    low = -math.inf if target.at_least is None else target.at_least
    high = math.inf if target.at_most is None else target.at_most
    estimate = fit.interval.estimate
    # How far the interval reaches towards each bound that matters, as a share of the distance to it.
    inside = low <= estimate <= high
    if inside:
        reach = max(_share(for_met.arms[0], estimate - low), _share(for_met.arms[1], high - estimate))
    else:
        reach = (
            _share(for_missed.arms[0], estimate - high)
            if estimate > high
            else _share(for_missed.arms[1], low - estimate)
        )
    far_off = 0 < reach < 1 / FAR_OFF and curable(case, lengthening=False)
    if (reliable and reach <= 1) or far_off:
        verdict: Met = "met" if inside else "missed"
        return replace(result, verdict=verdict, message=f"{opening} {verdict}.")
    if not reliable and not curable(case, lengthening=fit.replications is None):
        return replace(result, message=f"{opening} undecided, since the estimate is not reliable. See its warnings.")
    factor = max(POWER_FACTOR * min(reach, MOST_FACTOR) ** 2, FEWEST_TO_CURE)
    if risks and fit.replications and fit.interval.df:
        upward = low - estimate > 0 or (inside and _share(for_met.arms[1], high - estimate) == reach)
        factor = _shortened(factor, fit, risks.met if inside else risks.missed, risks.looks, upward)
    if math.isinf(max((for_met if inside else for_missed).arms)):  # a quantile with too few runs for this level
        factor = FEWEST_TO_CURE
    if factor > MOST_FACTOR:
        return replace(result, message=f"{opening} undecided: the estimate is too near it to say what would decide it.")
    runs = fit.replications and round_up(factor * fit.replications)
    cause = "" if reliable else ", since the estimate is not reliable"
    message = f"{opening} undecided{cause}. {effort_words(factor, runs).capitalize()} would likely decide it."
    return replace(result, message=message, effort_factor=factor, runs_needed=runs)


def _shortened(factor: float, fit: Fit, risk: float, looks: int, upward: bool) -> float:
    """A strict interval from a few runs shrinks faster than their root grows, as its t, lean and guard all ease."""
    runs, df, skew = fit.replications or 1, fit.interval.df or math.inf, fit.skew or 0

    def arm(times: float) -> float:
        at_level = partial(leaning_interval, 0, 1 / math.sqrt(times), df + (times - 1) * runs, skew / math.sqrt(times))
        return guarded(at_level, risk, looks, round(times * runs)).arms[upward]

    wanted, times = arm(1) / math.sqrt(factor), FEWEST_TO_CURE
    while times < min(factor, MOST_FACTOR) and arm(times) > wanted:
        times *= _FORECAST_STEP
    return min(times, factor)


def trusted(case: Case) -> bool:
    """Whether its interval can decide a target: it is reliable, or many runs have all given one value."""
    estimate = case.outcomes[-1].estimate
    return estimate.reliable or (_only_unvarying(case) and (estimate.runs or 0) >= FEWEST_TO_TRUST)


def _only_unvarying(case: Case) -> bool:
    findings = case.outcomes[-1].estimate.findings
    return {finding.code for finding in findings if finding.severity == "warning"} == {"constant"}


def _share(arm: float, distance: float) -> float:
    return 0.0 if math.isinf(distance) or arm <= 0 else arm / distance if distance else math.inf


def round_up(count: float) -> int:
    """To two digits, which is more than such a forecast knows."""
    step = 10 ** max(0, len(str(math.ceil(count))) - 2)
    return math.ceil(count / step) * step


def effort_words(factor: float, runs: int | None) -> str:
    return f"about {runs:,} runs in all" if runs else f"runs about {round_up(factor):,} times as long"
