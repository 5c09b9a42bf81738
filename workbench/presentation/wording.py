"""Phrases that the reports and the terminal share."""

import math
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from workbench.chain.presenting import distinct_name, precision_need
from workbench.errors import counted
from workbench.results.choices import Decision, Scenario, TargetResult
from workbench.results.crosschecks import Crosscheck
from workbench.results.curve_text import share_words
from workbench.results.curves import Spread
from workbench.results.digits import percent, scenario_text, tidied, to_precision
from workbench.results.estimate import Estimate
from workbench.results.naming import Naming, Rounding, given_amount
from workbench.results.study import AnalysisResult, Contrast, Measure, StudyResult, titled

NO_PROBLEM = "The checks found no problem."
NO_ADVICE = f"{NO_PROBLEM} To halve the interval, simulate 4 times as much."
HELD_BACK = (
    "Where runs are added until the answer is clear, a target faces a stricter test than the interval shown, and a "
    "scenario that cannot change the answer is left undecided."
)
SENTENCE_END = re.compile(r"(?<=[.!?]) (?=[A-Z`])")
_SHARE = " share of "  # in the estimand of a condition
MEASURE_NAMES = {
    "coverage": "Coverage",
    "half_width": "Half-width",
    "bias": "Bias",
    "variance": "Variance",
    "mse": "MSE",
    "flagged": "Flagged",
    "half_width_sd": "SD of half-width",
    "mean_variance": "Mean squared std. error",
    "variance_parameter": "Variance parameter",
    "variance_parameter_coverage": "Coverage of variance parameter",
}


def grouped(study: StudyResult) -> list[list[AnalysisResult]]:
    """The scenarios of each analysis."""
    groups: dict[str, list[AnalysisResult]] = {}
    for analysis in study.analyses:
        groups.setdefault(analysis.name, []).append(analysis)
    return list(groups.values())


def label_of(analysis: AnalysisResult) -> str:
    return analysis.label or analysis.name


def unit_of(analysis: AnalysisResult) -> str:
    """Give its unit in brackets, for a heading. A share has none, but must not be taken for a count."""
    is_share = bool(analysis.estimates) and _SHARE in analysis.estimates[-1].estimand
    unit = analysis.unit or "share" * (is_share and "share" not in label_of(analysis).casefold())
    return f" ({unit})" if unit else ""


def rounding_of(analysis: AnalysisResult) -> Rounding:
    """Round by the result's own standard error."""
    found = analysis.estimates[-1]
    return Rounding.of(found.estimate, found.std_error, analysis.unit)


def target_words(target: TargetResult, unit: str) -> str:
    bounds = {"at least": target.at_least, "at most": target.at_most}
    return " and ".join(f"{words} {given_amount(bound, unit)}" for words, bound in bounds.items() if bound is not None)


def is_unchanged(contrast: Contrast, measure: str) -> bool:
    """Whether the two scenarios gave exactly the same, which says more than that no change is clear."""
    return contrast.lower == contrast.upper == (measure == "ratio")


def are_alike(results: Sequence[AnalysisResult]) -> bool:
    """Tell whether results have the same numbers and verdicts, as when no scenario touches a measure."""
    first = results[0]

    def is_like_first(item: AnalysisResult) -> bool:
        if not (item.headline and first.headline):
            return False
        verdicts = {(own.verdict.title, own.target and own.target.verdict) for own in (first, item)}
        pairs = ((getattr(first.headline, key), getattr(item.headline, key)) for key in ("estimate", "lower", "upper"))
        return len(verdicts) == 1 and all(math.isclose(*pair, rel_tol=1e-12) for pair in pairs)

    return all(map(is_like_first, results))


def place_in(decision: Decision, scenario: Scenario) -> str:
    """Say what a scenario is to the decision, if it is chosen or might be."""
    if scenario == decision.choice:
        return "the choice" if decision.settled else "the choice so far"
    return "still open" * (scenario in decision.open)


def estimands(group: Sequence[AnalysisResult]) -> list[str]:
    """What the headlines estimate. Results of the first release do not say."""
    return list(dict.fromkeys(filter(None, map(_estimand, group))))


def _estimand(analysis: AnalysisResult) -> str:
    """The chain takes a window's part of each run for a whole run, which a reader would not."""
    text = analysis.headline.estimand if analysis.headline else ""
    return text.replace(", over whole runs", ", within a window") if "window" in analysis.group else text


def target_message(analysis: AnalysisResult) -> str:
    """Give the verdict on its target. A warning has its own advice on runs, which takes the place of a forecast."""
    target, found = analysis.target, analysis.headline
    if target and target.verdict == "undecided" and target.runs_needed and found and not found.reliable:
        return f"The target of {target.wording} is undecided, since the estimate is not reliable. Follow its warning."
    return target.message if target else ""


def advice(analysis: AnalysisResult) -> str:
    """What to do next."""
    findings = analysis.headline.findings if analysis.headline else ()
    precision = [finding.message for finding in findings if finding.code.startswith("precision")]
    accepted = [f"Accepted: {' '.join(analysis.verdict.limitations)}"] if analysis.verdict.limitations else []
    usual = NO_PROBLEM if analysis.uncertainty else NO_ADVICE  # more runs do not narrow what the inputs leave open
    return next(iter([*analysis.verdict.reasons, *precision, *accepted]), usual)


def spread_error(spread: Spread) -> float:
    """Give the size by which the results of single runs are rounded."""
    return (spread.upper - spread.lower) / 2


def spread_sentence(analysis: AnalysisResult, *, with_mean: bool = False) -> str:
    """Tell what a single run is like, apart from how well the mean is known."""
    spread, found = analysis.spread, analysis.headline
    if not (spread and found):
        return ""
    own, of_runs = rounding_of(analysis), Rounding.of(spread.upper, spread_error(spread), analysis.unit)
    mean = f"The mean is {own.short(found.estimate)} ({own.span(found.lower, found.upper)}). " * with_mean
    if spread.minimum == spread.maximum:
        return f"{mean}All {spread.runs:,} runs gave the same result."
    low, high = of_runs.short(spread.lower), of_runs.short(spread.upper)
    runs = f"at least {share_words(spread.share)} " + (
        f"give {low}" if low == high else f"lie between {low} and {high}"
    )
    if runs_vary_more(analysis):
        return f"{mean}The interval is for the mean, not for a single run: {runs}."
    level = percent(found.confidence)
    why = ", and allows for the uncertain inputs" * bool(analysis.uncertainty)
    return f"{mean}As for single runs, {runs}. The interval of the mean is no narrower: it must hold at {level}{why}."


def runs_vary_more(analysis: AnalysisResult) -> bool:
    """Whether the range of single runs is wider than the interval of their mean, as it usually is."""
    spread, found = analysis.spread, analysis.headline
    return bool(spread and found and spread.upper - spread.lower > found.upper - found.lower)


def held_back(analysis: AnalysisResult) -> bool:
    """Whether its target is undecided although the interval shown lies wholly on one side."""
    found, target = analysis.headline, analysis.target
    if not (found and found.reliable and target and target.verdict == "undecided"):
        return False
    return not any(
        bound is not None and found.lower <= bound <= found.upper for bound in (target.at_least, target.at_most)
    )


def neediest(results: Sequence[AnalysisResult]) -> AnalysisResult:
    """The one that is furthest from its precision, or else has the widest interval."""

    def need(item: AnalysisResult) -> tuple[bool, float, float]:
        if item.headline is None:
            return False, 0, 0
        met, effort = precision_need(item.headline)
        return not met, effort, item.headline.std_error

    return max(results, key=need)


def study_need(study: StudyResult) -> str:
    """One figure for all the precisions that were asked for, where some are not met."""
    worst = neediest(study.analyses) if study.analyses else None
    if worst is None or worst.headline is None or precision_need(worst.headline)[0]:
        return ""
    message = next(finding.message for finding in worst.headline.findings if finding.code.startswith("precision"))
    return f"{titled(label_of(worst), place_of(worst))} is furthest from its precision. {message}"


def r_summary(checks: Sequence[Crosscheck]) -> str:
    counts: Counter[str] = Counter(check.status for check in checks)
    if not checks:
        return "Not checked with R"
    if counts["agrees"] == len(checks):
        own, partial = sum(check.own_code for check in checks), sum(not check.from_source for check in checks)
        limits = [f"{own:,} by our own R code"] * bool(own) + [f"{partial:,} starting from our rows"] * bool(partial)
        return f"R agrees with the arithmetic ({', '.join([counted(len(checks), 'check'), *limits])})"
    if counts["not_run"] == len(checks):
        return "R was not run"
    words = {"disagrees": "disagree", "failed": "failed", "not_run": "not run", "agrees": "agree"}
    return "R checks: " + ", ".join(f"{counts[status]} {word}" for status, word in words.items() if counts[status])


def named_estimates(analysis: AnalysisResult) -> list[tuple[str, Estimate]]:
    return [(distinct_name(result, analysis.estimates), result) for result in analysis.estimates]


def place_of(analysis: AnalysisResult) -> dict[str, Any]:
    """Its scenario and its group."""
    return analysis.scenario | {
        f"group {name}" if name in analysis.scenario else name: level for name, level in analysis.group.items()
    }


def scenario_name(analysis: AnalysisResult, naming: Naming | None = None) -> str:
    place = place_of(analysis)
    return naming.scenario(place) if naming and naming.labels.keys() & place else scenario_text(tidied(place))


def factor_names(scenario: Mapping[str, Any], naming: Naming) -> str:
    return ", ".join(map(naming.factor, scenario))


def levels(scenario: Mapping[str, Any], naming: Naming) -> str:
    """A scenario in a table or figure headed by `factor_names`."""
    return ", ".join(naming.level(factor, level) for factor, level in scenario.items())


def with_error(measure: Measure | None) -> str:
    if measure is None:
        return "n/a"
    return f"{to_precision(measure.value, measure.std_error)} ({to_precision(measure.std_error, measure.std_error)})"
