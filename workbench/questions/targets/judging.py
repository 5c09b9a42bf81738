"""Whether an estimate meets its target."""

import math
from dataclasses import dataclass, replace

from workbench.chain.draws import draws_of
from workbench.chain.runner import Case
from workbench.diagnostics.checks import FEWEST_EVENTS, FEWEST_TO_TRUST, UNDERSTATED, rare_outcomes, unusual
from workbench.methods.agreeing import is_no_repeat
from workbench.methods.fit import Fit
from workbench.numerics.intervals import binomial_interval
from workbench.questions.inputs.chance import with_chance
from workbench.questions.pairs import ROUNDING
from workbench.questions.repeated_testing import curable, guarded
from workbench.questions.targets import Target
from workbench.questions.targets.forecast import FEWEST_TO_CURE, Forecast, Gap, round_up
from workbench.results.choices import Met, TargetResult

FAR_OFF = UNDERSTATED  # arms; so far from its target, a result counts even if it has too few runs to be reliable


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
    result, draws = _verdict(case, target, risks), draws_of(case)
    return with_chance(result, draws, case.outcomes[-1].estimate) if draws else result


def _verdict(case: Case, target: Target, risks: Risks | None) -> TargetResult:
    result = TargetResult(target.at_most, target.at_least, "undecided")
    opening = f"The target of {result.wording} is"
    if case.error:
        return replace(result, message=f"{opening} undecided, since the analysis failed.")
    fit, reliable = case.outcomes[-1].fit, trusted(case, result)
    if not reliable and _hardly_varies(case):
        return _unvarying(case, result, opening)
    inside, gap = _widest_gap(case, target, risks)
    reach = _share(gap.arm, gap.distance)
    far_off = 0 < reach < 1 / FAR_OFF and counts_if_far_off(case, result)
    if (reliable and reach <= 1) or far_off:
        verdict: Met = "met" if inside else "missed"
        return replace(result, verdict=verdict, message=f"{opening} {verdict}.")
    # A result that may be biased, or have no steady state, says nothing of how far its interval has to shrink.
    if not reliable and not curable(case, lengthening=False):
        return replace(result, message=f"{opening} undecided, since the estimate is not reliable. See its warnings.")
    # An interval that is clear of the target lacks only the runs that make it reliable.
    cure = _cure_factor(case)
    forecast = Forecast.of(fit, gap) if reach > 1 else Forecast(cure, cure, cure)
    runs = fit.replications and round_up(forecast.factor * fit.replications)
    result = replace(
        result, effort_factor=forecast.factor, runs_needed=runs, least_factor=forecast.least, most_factor=forecast.most
    )
    if reliable:
        return replace(result, message=f"{opening} undecided. {_advice(result, fit)}")
    advice = f"{_advice(result, fit)} If a warning asks for more, follow the warning."
    return replace(result, message=f"{opening} undecided, since the estimate is not reliable. {advice}")


def _limits(target: Target | TargetResult) -> tuple[float, float]:
    """Give the least and the most that meet a target. What is past a limit only by rounding still meets it."""
    low = -math.inf if target.at_least is None else target.at_least
    high = math.inf if target.at_most is None else target.at_most
    return low - ROUNDING * abs(low), high + ROUNDING * abs(high)


def _widest_gap(case: Case, target: Target, risks: Risks | None) -> tuple[bool, Gap]:
    """Find whether the estimate meets the target, and the bound that its interval is furthest from clearing."""
    outcome = case.outcomes[-1]
    fit, estimate = outcome.fit, outcome.fit.interval.estimate
    low, high = _limits(target)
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


def _advice(result: TargetResult, fit: Fit) -> str:
    if result.most_factor is None:
        return f"It is too early to say what would decide it. As a next step, make {effort_words(result)}."
    if fit.bounds_the_unseen:
        return (
            f"{effort_words(result).capitalize()} would decide it, but only if no further run gives another value. "
            "If one does, it may take several times as many."
        )
    return f"{effort_words(result).capitalize()} would likely decide it{range_words(result, fit.replications)}."


def trusted(case: Case, target: TargetResult) -> bool:
    """Whether its interval can decide a target. One that a repeated seed could explain can only miss it."""
    estimate = case.outcomes[-1].estimate
    if not _hardly_varies(case):
        return estimate.reliable
    is_sound = estimate.reliable or (is_no_repeat(case.outcomes[-1].fit.sample) and not _is_thin_point(case, target))
    return (estimate.runs or 0) >= FEWEST_TO_TRUST and (is_sound or not _is_inside(case, target))


def _is_thin_point(case: Case, target: TargetResult) -> bool:
    """Whether a window or subgroup is so near its target that unseen events of size one could take it past."""
    estimate = case.outcomes[-1].estimate
    unseen = binomial_interval(0, estimate.runs or 2, estimate.confidence).upper if case.group else 0
    limits = (limit for limit in (target.at_most, target.at_least) if limit is not None)
    return any(abs(estimate.estimate - limit) < unseen for limit in limits)


def counts_if_far_off(case: Case, target: TargetResult) -> bool:
    """Whether a result that is not reliable may decide from afar. A few events must not pass where none would not."""
    if _hardly_varies(case) or not curable(case, lengthening=False):
        return False
    outcome = case.outcomes[-1]
    none_would_pass = (outcome.estimate.runs or 0) >= FEWEST_TO_TRUST and not outcome.fit.sample.meaning.outcomes
    return none_would_pass or not (_rare_events(case) and _is_inside(case, target))


def _is_inside(case: Case, target: TargetResult) -> bool:
    low, high = _limits(target)
    return low <= case.outcomes[-1].fit.interval.estimate <= high


def _warnings(case: Case) -> set[str]:
    return {finding.code for finding in case.outcomes[-1].estimate.findings if finding.severity == "warning"}


def _hardly_varies(case: Case) -> bool:
    """Whether the interval has no width since no run, or hardly any, has left the usual value."""
    fit = case.outcomes[-1].fit
    if warnings := _warnings(case):
        return warnings == {"constant"}
    is_point = fit.by_runs and fit.interval.lower == fit.interval.upper
    if is_point and case.outcomes[-1].draws is not None:  # the same in every draw, which is only a note
        return True
    return is_point and bool(rare_outcomes(fit.sample.run_means(), fit.sample.unit_name, leaning=True))


def _rare_events(case: Case) -> int:
    """Count the runs, or else the rows, that leave the usual value, if they are too few to trust."""
    fit = case.outcomes[-1].fit
    if "few_events" not in _warnings(case):
        return 0
    away = unusual(fit.sample.run_means() if fit.by_runs else fit.sample.values)
    return 0 if away is None else int(away.sum())


def _cure_factor(case: Case) -> float:
    """How much more simulation is likely to make a result reliable."""
    events = _rare_events(case)
    return max(FEWEST_TO_CURE, FEWEST_EVENTS / events) if events else FEWEST_TO_CURE


def _unvarying(case: Case, result: TargetResult, opening: str) -> TargetResult:
    runs = case.outcomes[-1].estimate.runs or 1
    if runs >= FEWEST_TO_TRUST and _is_thin_point(case, result):
        message = (
            f"{opening} undecided, since nothing varies here, and events too rare to have been seen could exceed it. "
            "Make more runs, or analyse this part alone with `where`."
        )
        return replace(result, message=message)
    if runs >= FEWEST_TO_TRUST:
        message = (
            f"{opening} undecided, since nothing shows that the runs differ. Give every run its own seed. If the value "
            "is a setting, remove the target, and leave out the scenarios that exceed it."
        )
        return replace(result, message=message)
    message = f"{opening} undecided, since next to nothing varies. As a next step, make {FEWEST_TO_TRUST} runs in all."
    factor = FEWEST_TO_TRUST / runs
    return replace(result, message=message, runs_needed=FEWEST_TO_TRUST, effort_factor=factor, least_factor=factor)


def effort_words(result: TargetResult) -> str:
    if result.runs_needed:
        return f"about {result.runs_needed:,} runs in all"
    return f"runs about {round_up(result.effort_factor or 1):,} times as long"


def range_words(result: TargetResult, runs: int | None) -> str:
    """Say in brackets how far a forecast from so many `runs` may be out, if at all."""
    if result.least_factor is None or result.most_factor is None:
        return ""
    least, most = (round_up(factor * (runs or 1)) for factor in (result.least_factor, result.most_factor))
    return f" (it could take from {least:,} to {most:,} {'runs' if runs else 'times as long'})" if least < most else ""
