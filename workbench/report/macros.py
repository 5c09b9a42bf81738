"""The numbers of a study as LaTeX macros: a key, and its fields."""

import math
from collections.abc import Iterator, Sequence

from workbench.presentation.keys import Keys, Parts, macro_keys
from workbench.presentation.wording import place_of
from workbench.results.choices import Decision
from workbench.results.digits import percent, plain, span, to_precision
from workbench.results.estimate import Estimate, accepted_column
from workbench.results.naming import Naming
from workbench.results.study import AnalysisResult, Contrast, StudyResult

Fields = dict[str, str]


def macros_of(study: StudyResult) -> dict[str, Fields]:
    units = {analysis.name: analysis.unit for analysis in study.analyses}
    names: list[Parts] = []
    values: list[Fields] = []
    for analysis in study.analyses:  # one that failed keeps its name, so that the others keep their keys
        names.append((analysis.name, *place_of(analysis).values()))
        result, fields = analysis.headline, {}
        if result:
            fields = _interval(result, analysis.unit, result.confidence) | {
                "n": f"{result.n_used:,}",
                "runs": plain(result.runs),
            }
            fields |= accepted_column(result.verdict)
        values.append(fields | ({"target": analysis.target.verdict} if analysis.target else {}))
    for comparison in study.comparisons:
        unit = units[comparison.analysis] if comparison.measure == "difference" else ""
        for item in comparison.contrasts:
            names.append(
                (
                    comparison.analysis,
                    *item.scenario.values(),
                    *comparison.group.values(),
                    "vs",
                    *item.reference.values(),
                )
            )
            values.append(_interval(item, unit, comparison.confidence) | accepted_column(comparison.verdict))
    macros = {key: fields for keys, fields in zip(macro_keys(names), values, strict=True) for key in keys}
    for key, fields in _numbered(study.analyses, values):
        macros.setdefault(key, fields)
    if study.decision:
        macros["decision"] = macros.get("decision", {}) | _decision(study.decision, Naming(study.labels))
    return macros


def _numbered(analyses: Sequence[AnalysisResult], values: Sequence[Fields]) -> Iterator[tuple[str, Fields]]:
    """Give the keys of the first release, which papers still use. It numbered names that clash, and had no groups."""
    keys = Keys()
    for analysis, fields in zip(analyses, values, strict=False):  # the values go on with those of contrasts
        if analysis.headline and not analysis.group:
            yield keys.new([analysis.name, *analysis.scenario.values()]), fields


def _interval(item: Estimate | Contrast, unit: str, confidence: float) -> Fields:
    numbers = {name: to_precision(getattr(item, name), item.std_error) for name in ("estimate", "lower", "upper")}
    if not item.std_error and 0 < item.upper - item.lower < math.inf:
        numbers["lower"], numbers["upper"] = span(item.lower, item.upper, None).split(" to ")
    return numbers | {
        "stderror": to_precision(item.std_error, item.std_error),
        "unit": unit,
        "confidence": percent(confidence),
    }


def _decision(decision: Decision, naming: Naming) -> Fields:
    fields = {"summary": decision.summary, "settled": plain(decision.settled), "choice": "none"}
    if decision.choice is not None:
        objective = next(item.objective for item in decision.candidates if item.scenario == decision.choice)
        fields |= {"choice": naming.phrase(decision.choice), "objective": plain(objective, 6)}
    return fields
