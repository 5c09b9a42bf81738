"""Figures of estimates."""

from collections.abc import Sequence
from dataclasses import replace

from workbench.presentation.forest import MOST_FOREST_ROWS, omitted, ranges
from workbench.presentation.wording import factor_names, label_of, levels, place_of, unit_of
from workbench.report.overview import is_profile
from workbench.results.choices import Scenario
from workbench.results.estimate import Estimate
from workbench.results.naming import Naming
from workbench.results.plots import Layer, Plot
from workbench.results.study import AnalysisResult

MOST_LINES = 7


def chart(done: Sequence[AnalysisResult], naming: Naming, choice: Scenario | None = None) -> Plot:
    """The estimates of one analysis with its target, in the form that suits its scenarios and groups.

    A profile has room for a few scenarios only, and so begins with the decision's `choice`.
    """
    quantity = label_of(done[0]) + unit_of(done[0])
    plot = (
        _profile(sorted(done, key=lambda item: item.scenario != choice), quantity, naming)
        or _response(done, quantity, naming)
        or _forest(done, quantity, naming)
    )
    target = done[0].target
    bounds = [bound for bound in (target.at_least, target.at_most) if bound is not None] if target else []
    lines = [Layer("target", (bound,), label="" if index else "Target") for index, bound in enumerate(bounds)]
    return replace(plot, layers=(*plot.layers, *lines))


def _profile(done: Sequence[AnalysisResult], quantity: str, naming: Naming) -> Plot | None:
    """Through the windows, with a line and a band for each scenario and subgroup."""
    if not all(map(is_profile, done)):
        return None
    lines = _lines(done, "window", naming)
    layers = [
        replace(
            ranges([item.group["window"] for item in items], [item.headline for item in items], label), kind="profile"
        )
        for label, items in list(lines.items())[:MOST_LINES]
    ]
    caption = "Each window's estimate, with a band that holds for each window on its own."
    caption += f" The first {MOST_LINES} of {len(lines):,} lines are shown." * (len(lines) > MOST_LINES)
    return Plot("Profile", "Start of the window", quantity, caption, tuple(layers))


def _response(done: Sequence[AnalysisResult], quantity: str, naming: Naming) -> Plot | None:
    """Against the numeric factor with the most levels, with a line for each setting of the others."""
    numeric = [name for name in done[0].scenario if all(type(item.scenario.get(name)) in (int, float) for item in done)]
    if not numeric or len(done) == 1:
        return None
    factor = max(numeric, key=lambda name: len({item.scenario[name] for item in done}))
    lines = _lines(done, factor, naming)
    if len(lines) > MOST_LINES:
        return None
    layers = [
        ranges([item.scenario[factor] for item in items], [item.headline for item in items], label)
        for label, items in lines.items()
    ]
    return Plot("Response", naming.factor(factor), quantity, "Each estimate with its own interval.", tuple(layers))


def _forest(done: Sequence[AnalysisResult], quantity: str, naming: Naming) -> Plot:
    shown = done[:MOST_FOREST_ROWS]
    layers = (ranges(range(len(shown)), [item.headline for item in shown]),)
    caption = "Each estimate with its own interval." + omitted(len(done))
    rows = tuple(levels(place_of(item), naming) for item in shown)
    return Plot("Scenarios", quantity, factor_names(place_of(done[0]), naming), caption, layers, rows=rows)


def estimate_chart(result: Estimate) -> Plot:
    return Plot("Estimate", result.estimand, "", "", (ranges([0], [result]),), rows=(result.method,))


def _lines(done: Sequence[AnalysisResult], factor: str, naming: Naming) -> dict[str, list[AnalysisResult]]:
    """For each setting of the other factors, its results in order of this one."""
    lines: dict[str, list[AnalysisResult]] = {}
    for item in done:
        lines.setdefault(naming.scenario({k: v for k, v in place_of(item).items() if k != factor}), []).append(item)
    return {label: sorted(items, key=lambda item: place_of(item)[factor]) for label, items in lines.items()}
