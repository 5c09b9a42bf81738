"""Phrases that the reports and the terminal share."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from workbench.chain.presenting import distinct_name
from workbench.results.crosschecks import Crosscheck
from workbench.results.digits import scenario_text, to_precision
from workbench.results.estimate import Estimate
from workbench.results.study import AnalysisResult, Measure, StudyResult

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
    return f" ({analysis.unit})" if analysis.unit else ""


def estimands(group: Sequence[AnalysisResult]) -> list[str]:
    """What the headlines estimate. Results of the first release do not say."""
    return list(dict.fromkeys(item.headline.estimand for item in group if item.headline and item.headline.estimand))


def advice(analysis: AnalysisResult) -> str:
    """What to do next."""
    findings = analysis.headline.findings if analysis.headline else ()
    precision = [finding.message for finding in findings if finding.code.startswith("precision")]
    otherwise = "The checks found no problem. To halve the interval, simulate 4 times as much."
    return next(iter([*analysis.verdict.reasons, *precision]), otherwise)


def r_summary(checks: Sequence[Crosscheck]) -> str:
    counts: Counter[str] = Counter(check.status for check in checks)
    if not checks:
        return "Not checked with R"
    if counts["agrees"] == len(checks):
        return f"R agrees ({len(checks)} of {len(checks)} checks)" if len(checks) > 1 else "R agrees"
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


def scenario_name(analysis: AnalysisResult) -> str:
    return scenario_text(place_of(analysis))


def factor_names(scenario: Mapping[str, Any]) -> str:
    return ", ".join(scenario)


def levels(scenario: Mapping[str, Any]) -> str:
    """A scenario in a table or figure headed by `factor_names`."""
    return ", ".join(map(str, scenario.values()))


def with_error(measure: Measure | None) -> str:
    if measure is None:
        return "n/a"
    return f"{to_precision(measure.value, measure.std_error)} ({to_precision(measure.std_error, measure.std_error)})"


class Keys:
    """Distinct names of plain letters, for files and macros."""

    def __init__(self) -> None:
        self._taken: set[str] = set()

    def new(self, parts: Iterable[object]) -> str:
        text = unicodedata.normalize("NFKD", "-".join(map(str, parts))).encode("ascii", "ignore").decode()
        base = key = re.sub(r"[^a-z0-9]+", "-", text.lower()).strip("-")[:80] or "result"
        copy = 1
        while key in self._taken:
            copy += 1
            key = f"{base}-{copy}"
        self._taken.add(key)
        return key
