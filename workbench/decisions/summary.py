"""A comparison in sentences, for whoever must choose."""

from collections.abc import Sequence
from typing import Any

from workbench.errors import listing
from workbench.results.digits import percent, scenario_text, span, to_precision
from workbench.results.study import Comparison, Contrast
from workbench.spec.keys import Compare
from workbench.spec.load import PlannedAnalysis


def scenario_names(scenarios: Sequence[dict[str, Any]], most: int = 4) -> str:
    return listing((f"({text})" if "," in (text := scenario_text(s)) else text for s in scenarios), most=most)


def summary(result: Comparison, analysis: PlannedAnalysis, keys: Compare) -> str:
    label, unit = analysis.subject, f" {analysis.unit}".rstrip()
    label = f"{label[0].lower()}{label[1:]}" if label[1:2].islower() else label
    sure = f"With {percent(result.confidence)} confidence"
    sentences = []
    if result.standings:
        leaders = [standing.scenario for standing in result.standings if standing.could_be_best]
        if len(leaders) == 1:
            sentences.append(f"{sure}, {scenario_text(leaders[0])} gives the {result.best} {label}.")
        else:
            sentences.append(
                f"{len(leaders)} of the {len(result.standings)} scenarios could still give the {result.best} {label}: "
                f"{scenario_names(leaders)}. More simulation may separate them."
            )
    clear = [item for item in result.contrasts if item.distinct]
    ruled_out = any(not standing.could_be_best for standing in result.standings)
    if not clear and ruled_out:
        # Naming the best takes fewer and one-sided bounds, so it can be settled before any size of difference is.
        sentences.append("How large the differences are is still uncertain.")
    elif not clear:
        sentences.append(f"The data show no clear difference in {label}; that does not prove there is none.")
    elif len(result.contrasts) <= 3:
        sentences += [_effect(item, result.measure, label, unit) for item in clear]
        unclear = [
            f"{scenario_names([c.scenario])} and {scenario_names([c.reference])}"
            for c in result.contrasts
            if not c.distinct and not _separated(c, result)
        ]
        sentences += [f"There is no clear difference between {', or between '.join(unclear)}."] if unclear else []
    else:
        largest = max(clear, key=lambda item: abs(item.estimate - (result.measure == "ratio")))
        what = "pairs differ clearly" if keys.baseline is None else "scenarios differ clearly from the baseline"
        sentences.append(f"{len(clear)} of {len(result.contrasts)} {what}. The largest difference:")
        sentences.append(_effect(largest, result.measure, label, unit))
    return " ".join(sentences)


def _effect(item: Contrast, measure: str, label: str, unit: str) -> str:
    one, other = scenario_names([item.scenario]), scenario_names([item.reference])
    if measure == "ratio":
        size, bounds = to_precision(item.estimate, item.std_error), span(item.lower, item.upper, item.std_error)
        return f"With {one}, {label} is {size} times that with {other} ({bounds})."
    low, high = sorted(map(abs, (item.lower, item.upper)))
    size, side = to_precision(abs(item.estimate), item.std_error), "higher" if item.estimate > 0 else "lower"
    return f"With {one}, {label} is {size}{unit} {side} than with {other} ({span(low, high, item.std_error)})."


def _separated(item: Contrast, result: Comparison) -> bool:
    """Whether the standings keep one of the two as a candidate for the best, and rule the other out."""
    own = [
        standing.could_be_best for standing in result.standings if standing.scenario in (item.scenario, item.reference)
    ]
    return len(set(own)) > 1
