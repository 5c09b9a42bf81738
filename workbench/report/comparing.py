"""The part of a report that sets scenarios side by side."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from workbench.report.blocks import Block, Figure, Figures, Heading, Paragraph, Row, Table
from workbench.report.wording import Keys, factor_names, label_of, levels, place_of, unit_of
from workbench.results.digits import percent, scenario_text, span, to_precision
from workbench.results.plots import Layer, Plot
from workbench.results.study import AnalysisResult, Comparison

MOST_FOREST_ROWS = 60
MOST_LINES = 7
MOST_TABLE_ROWS = 200


def blocks(
    group: Sequence[AnalysisResult], comparisons: Sequence[Comparison], files: Keys, fragments: Keys
) -> Iterator[Block]:
    done = [analysis for analysis in group if analysis.headline]
    if len(done) < 2:
        return
    first, compared = group[0], [comparison for comparison in comparisons if not comparison.error]
    plots = [chart(done)] + [_contrast_forest(item, unit_of(first)) for item in compared if len(compared) == 1]
    yield Heading(f"{label_of(first)} across {'groups' if first.group else 'scenarios'}")
    yield Figures([Figure(files.new([first.name, plot.title]), plot) for plot in plots])
    for comparison in compared:
        yield from _tables(comparison, factor_names(done[0].scenario), fragments)


def chart(done: Sequence[AnalysisResult]) -> Plot:
    """The estimates of one analysis, in the form that suits its scenarios and groups."""
    quantity = label_of(done[0]) + unit_of(done[0])
    return _profile(done, quantity) or _response_plot(done, quantity) or _scenario_forest(done, quantity)


def _profile(done: Sequence[AnalysisResult], quantity: str) -> Plot | None:
    """Through the windows, with a line and a band for each scenario and subgroup."""
    if not all(type(item.group.get("window")) in (int, float) for item in done):
        return None
    lines = _lines(done, "window")
    layers = []
    for label, items in list(lines.items())[:MOST_LINES]:
        ranges = _ranges([item.group["window"] for item in items], [item.headline for item in items], label)
        layers.append(replace(ranges, kind="profile"))
    caption = "Each window's estimate, with a band that holds for each window on its own."
    caption += f" The first {MOST_LINES} of {len(lines):,} lines are shown." * (len(lines) > MOST_LINES)
    return Plot("Profile", "Start of the window", quantity, caption, tuple(layers))


def _lines(done: Sequence[AnalysisResult], factor: str) -> dict[str, list[AnalysisResult]]:
    """For each setting of the other factors, its results in order of this one."""
    lines: dict[str, list[AnalysisResult]] = {}
    for item in done:
        lines.setdefault(scenario_text({k: v for k, v in place_of(item).items() if k != factor}), []).append(item)
    return {label: sorted(items, key=lambda item: place_of(item)[factor]) for label, items in lines.items()}


def _tables(comparison: Comparison, factors: str, fragments: Keys) -> Iterator[Block]:
    name = "-".join(map(str, [comparison.analysis, *comparison.group.values()]))
    if comparison.group:
        yield Heading(scenario_text(comparison.group), 2)
    for finding in comparison.findings:
        yield Paragraph(finding.message, finding.severity.capitalize(), finding.severity)
    level, total = percent(comparison.confidence), len(comparison.contrasts)
    rows = [
        Row(
            [
                *map(levels, (item.scenario, item.reference)),
                *(to_precision(item.estimate, item.std_error), span(item.lower, item.upper, item.std_error)),
                "yes" if item.distinct else "no",
            ]
        )
        for item in comparison.contrasts[:MOST_TABLE_ROWS]
    ]
    caption = f"The intervals hold together at {level}." + (
        f" The first {len(rows)} of {total:,} are shown." if len(rows) < total else ""
    )
    head = [factors, "Against", comparison.measure.capitalize(), "Interval", "Clear?"]
    yield Table(caption, head, "pprrl", rows, fragments.new([name, "contrasts"]), len(rows) > 15)
    if comparison.standings:
        rows = []
        for item in comparison.standings:
            error = (item.upper - item.lower) / 4
            cells = [to_precision(item.estimate, error), span(item.lower, item.upper, error)]
            rows.append(
                Row(
                    [levels(item.scenario), *cells, "yes" if item.could_be_best else "no"],
                    "ok" if item.could_be_best else "",
                )
            )
        head = [factors, "Minus best other", "Interval", f"Could be {comparison.best}?"]
        caption = f"Each scenario against the best of the others, together at {level}. An end at zero settles the side."
        yield Table(caption, head, "prrl", rows, fragments.new([name, "best"]), len(rows) > 15)


def _ranges(places: Sequence[float], items: Sequence[Any], label: str = "") -> Layer:
    middle, low, high = (
        tuple(value if math.isfinite(value := getattr(item, key)) else None for item in items)
        for key in ("estimate", "lower", "upper")
    )
    return Layer("ranges", tuple(places), middle, low, high, label)


def _response_plot(done: Sequence[AnalysisResult], quantity: str) -> Plot | None:
    """Against the numeric factor with the most levels, with a line for each setting of the others."""
    numeric = [name for name in done[0].scenario if all(type(item.scenario.get(name)) in (int, float) for item in done)]
    if not numeric:
        return None
    factor = max(numeric, key=lambda name: len({item.scenario[name] for item in done}))
    lines = _lines(done, factor)
    if len(lines) > MOST_LINES:
        return None
    layers = [
        _ranges([i.scenario[factor] for i in items], [i.headline for i in items], label)
        for label, items in lines.items()
    ]
    return Plot("Response", factor, quantity, "Each estimate with its own interval.", tuple(layers))


def _scenario_forest(done: Sequence[AnalysisResult], quantity: str) -> Plot:
    shown = done[:MOST_FOREST_ROWS]
    layers = (_ranges(range(len(shown)), [item.headline for item in shown]),)
    caption = "Each estimate with its own interval." + _omitted(len(done))
    rows = tuple(levels(place_of(item)) for item in shown)
    return Plot("Scenarios", quantity, factor_names(place_of(done[0])), caption, layers, rows=rows)


def _contrast_forest(comparison: Comparison, unit: str) -> Plot:
    shown, ratio = comparison.contrasts[:MOST_FOREST_ROWS], comparison.measure == "ratio"
    baseline = (
        shown[0].reference if all(item.reference == shown[0].reference for item in comparison.contrasts) else None
    )
    rows = [levels(item.scenario) + ("" if baseline else f" vs {levels(item.reference)}") for item in shown]
    axis = ("Ratio" if ratio else f"Difference{unit}") + (f" against {scenario_text(baseline)}" if baseline else "")
    layers = (Layer("vline", (float(ratio),)), _ranges(range(len(shown)), shown))
    caption = "An interval that does not cross the dashed line shows a clear difference." + _omitted(
        len(comparison.contrasts)
    )
    return Plot("Contrasts", axis, factor_names(shown[0].scenario), caption, layers, rows=tuple(rows))


def _omitted(count: int) -> str:
    return f" The first {MOST_FOREST_ROWS} of {count:,} are shown." if count > MOST_FOREST_ROWS else ""
