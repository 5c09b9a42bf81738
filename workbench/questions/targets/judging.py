"""Whether an estimate meets its target."""

import math
from dataclasses import dataclass, replace

from workbench.chain.runner import Case
from workbench.questions.repeated_testing import curable, guarded
from workbench.questions.targets import Target
from workbench.questions.targets.forecast import FEWEST_TO_CURE, Forecast, Gap, round_up
from workbench.results.choices import Met, TargetResult

FAR_OFF = 3  # arms; so far from its target, a result counts even if it has too few runs to be reliable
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
        result = replace(result, effort_factor=factor, least_factor=factor, most_factor=factor)
        return replace(result, message=message, runs_needed=FEWEST_TO_TRUST)
    inside, gap = _widest_gap(case, target, risks)
    reach = _share(gap.arm, gap.distance)
    far_off = 0 < reach < 1 / FAR_OFF and curable(case, lengthening=False)
    if (reliable and reach <= 1) or far_off:
        verdict: Met = "met" if inside else "missed"
        return replace(result, verdict=verdict, message=f"{opening} {verdict}.")
    if not reliable and not curable(case, lengthening=fit.replications is None):
        return replace(result, message=f"{opening} undecided, since the estimate is not reliable. See its warnings.")
    # An interval that is clear of the target lacks only the runs that make it reliable.
    forecast = Forecast.of(fit, gap) if reach > 1 else Forecast(FEWEST_TO_CURE, FEWEST_TO_CURE, FEWEST_TO_CURE)
    runs = fit.replications and round_up(forecast.factor * fit.replications)
    result = replace(
        result, effort_factor=forecast.factor, runs_needed=runs, least_factor=forecast.least, most_factor=forecast.most
    )
    cause = "" if reliable else ", since the estimate is not reliable"
    return replace(result, message=f"{opening} undecided{cause}. {_advice(result, fit.replications)}")


def _widest_gap(case: Case, target: Target, risks: Risks | None) -> tuple[bool, Gap]:
    """Find whether the estimate meets the target, and the bound that its interval is furthest from clearing."""
    outcome = case.outcomes[-1]
    fit, estimate = outcome.fit, outcome.fit.interval.estimate
    low = -math.inf if target.at_least is None else target.at_least
    high = math.inf if target.at_most is None else target.at_most
    inside = low <= estimate <= high
    interval, risk, looks = fit.interval, (1 - outcome.estimate.confidence) / 2, 1
    if risks:
        risk, looks = risks.met if inside else risks.missed, risks.looks
        interval = guarded(fit.interval_at, risk, looks, fit.replications)
    if inside:
        sides = [(False, estimate - low), (True, high - estimate)]
    else:
        sides = [(False, estimate - high) if estimate > high else (True, low - estimate)]
    gaps = [Gap(interval, upward, distance, risk, looks) for upward, distance in sides]
    return inside, max(gaps, key=lambda gap: _share(gap.arm, gap.distance))


def _share(arm: float, distance: float) -> float:
    """How far an interval reaches towards a bound, as a share of the distance to it."""
    return 0.0 if math.isinf(distance) or arm <= 0 else arm / distance if distance else math.inf


def _advice(result: TargetResult, runs: int | None) -> str:
    if result.most_factor is None:
        return f"It is too early to say what would decide it. As a next step, make {effort_words(result)}."
    return f"{effort_words(result).capitalize()} would likely decide it{range_words(result, runs)}."


def trusted(case: Case) -> bool:
    """Whether its interval can decide a target: it is reliable, or many runs have all given one value."""
    estimate = case.outcomes[-1].estimate
    return estimate.reliable or (_only_unvarying(case) and (estimate.runs or 0) >= FEWEST_TO_TRUST)


def _only_unvarying(case: Case) -> bool:
    findings = case.outcomes[-1].estimate.findings
    return {finding.code for finding in findings if finding.severity == "warning"} == {"constant"}


def effort_words(result: TargetResult) -> str:
    if result.runs_needed:
        return f"about {result.runs_needed:,} runs in all"
    return f"runs about {round_up(result.effort_factor or 1):,} times as long"


def range_words(result: TargetResult, runs: int | None) -> str:
    """Say in brackets how far a forecast from so many `runs` may be out, if at all."""
    if result.least_factor is None or result.most_factor is None:
        return ""
    least, most = (round_up(factor * (runs or 1)) for factor in (result.least_factor, result.most_factor))
    return f" (the need may be from {least:,} to {most:,}{'' if runs else ' times'})" if least < most else ""
